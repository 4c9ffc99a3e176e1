export { UPDATE_TABLE } from '../update/table.js';
