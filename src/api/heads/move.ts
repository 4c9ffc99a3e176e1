export type { Outcome } from '../update/carry.js';
