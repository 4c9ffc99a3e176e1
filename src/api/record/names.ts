export * from '../team/names.js';
