export * from '../tag-branch/rule.js';
