export { keepingHint, strandedCommits } from '../update/obstacles.js';
