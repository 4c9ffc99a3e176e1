export * from '../team/job.js';
