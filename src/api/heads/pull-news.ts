// What a pull or a merge has just done with commits that a remote once dropped.
import { familyOf } from '../../adapter/heads/family.js';
import {
  findRegained,
  findReturned,
  findTaken,
  type BranchMove,
} from '../../adapter/heads/pulled.js';
import type { Session } from '../../adapter/session.js';
import type { Hint } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import { inCommand, retiredAmong, showHint } from './advice.js';
import { sampleOf, type CommitSample } from './commit-sample.js';

/** Commits of mine that a pull has taken off my branch. */
export interface TakenNews {
  branch: string;
  commits: CommitSample;
  hints: Hint[];
}

/** Commits that `ref` dropped, and that my branch has just gained. */
export interface BackNews {
  ref: string;
  commits: CommitSample;
  hints: Hint[];
}

export async function takenNews(
  session: Session,
  move: BranchMove,
): Promise<TakenNews | undefined> {
  const taken = await findTaken(session, move);
  if (taken === null) return undefined;
  const { ids, range } = taken;
  const retired = await retiredAmong(session, ids);
  const picks = ids.filter((id) => !retired.includes(id)).reverse();
  const pick = ['git', 'cherry-pick', ...picks.map(inCommand)];
  const them = ids.length === 1 ? 'it' : 'them';
  const hints = [
    showHint(`to look at ${them}`, ids, range),
    ...(picks.length > 0 ? [hint(`if that was an accident, to keep ${them}`, pick)] : []),
  ];
  return { branch: move.branch, commits: await sampleOf(session.backend, ids), hints };
}

/** After a merge, what someone else dropped and the remote still lacks is told with that force-push, and not here. */
export async function backNews(
  session: Session,
  move: BranchMove,
  isMerge: boolean,
): Promise<BackNews | undefined> {
  const returned = await findReturned(session, move, familyOf(session, move.branch));
  const news =
    returned.find((each) => !isMerge || each.byMe || each.stillDropped.length < each.ids.length) ??
    (returned.length === 0 ? await findRegained(session, move) : undefined);
  if (news === undefined) return undefined;
  const { member, ids } = news;
  const since = `${inCommand(move.from)}..${inCommand(move.to)}`;
  const graph = ['git', 'log', '--graph', '--format=%h %an: %s', since];
  return {
    ref: session.refs.shorten(member.ref),
    commits: await sampleOf(session.backend, ids),
    hints: [hint('to see how, and by whom', graph)],
  };
}
