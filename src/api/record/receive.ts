export { startTagBranch as startRecord } from '../team/receive.js';
