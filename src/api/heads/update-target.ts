export type { TargetOptions } from '../update/target.js';
