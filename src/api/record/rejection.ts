export * from '../team/rejection.js';
