import type { Session } from '../../adapter/session.js';
import type { Backend } from '../../git/backend.js';
import { readCommits } from '../../git/commits.js';
import { promisorRemote } from '../../git/layout.js';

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

/** Null if the patches of dropped commits were compared with those that the remote has. */
export function whyNotCompared({ config }: Session, loss: { isCompared: boolean }): string | null {
  if (loss.isCompared) return null;
  const cause =
    promisorRemote(config) === undefined ? 'among so many commits' : 'in a partial clone';
  return `patches can't be compared ${cause}, so the remote may still have these changes`;
}
