import type { Backend } from '../../git/backend.js';
import { readCommits } from '../../git/commits.js';

const SAMPLE_SIZE = 5;

/** Some commits, of which the newest few are spelled out. */
export interface CommitSample {
  count: number;
  newest: { id: string; subject: string; author: string }[];
}

/** `ids` has the newest first. */
export async function sampleOf(backend: Backend, ids: readonly string[]): Promise<CommitSample> {
  const commits = await readCommits(backend, ids.slice(0, SAMPLE_SIZE));
  const newest = commits.map(({ id, subject, author }) => ({ id, subject, author: author.name }));
  return { count: ids.length, newest };
}
