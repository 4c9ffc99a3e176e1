export { update, type UpdateOptions, type UpdateResult } from '../update/update.js';
