// The check that no push gives a ref a retired commit, in a clone and on a server.
import { defaultBranchOf } from '../../adapter/heads/family.js';
import { askDefaultTip } from '../../adapter/retired/default-tip.js';
import { RetiredCommits } from '../../adapter/retired/retired-commits.js';
import type { Session } from '../../adapter/session.js';
import { BRANCHES } from '../../git/refs.js';
import { defaultRemote, type Remote } from '../../git/remotes.js';
import type { Hint } from '../../model/errors.js';
import { judgeRetired, type RetiredFinding } from '../../model/retired/rule.js';
import { hint } from '../../model/wording.js';
import { waysOut } from './ways-out.js';

export interface RetiredProblem extends RetiredFinding {
  /** The remote's ref, in full. */
  ref: string;
  hints: Hint[];
}

export interface RetiredVerdict {
  /** False if a ref would gain a retired commit. Other problems are warnings. */
  ok: boolean;
  problems: RetiredProblem[];
}

export interface OutgoingPush {
  /** The remote that is fetched from where the push goes, if there is one. */
  remote: Remote | undefined;
  /** Where the push goes: a URL, or a remote's name. */
  url: string;
  /** As Git gives them to `pre-push`. */
  refs: readonly {
    source?: string | undefined;
    localId: string;
    remoteRef: string;
    remoteId: string;
  }[];
  /** Whether the remote may be asked for its default branch, once a retired commit is found. */
  askRemote?: boolean | undefined;
  /** The tip of that branch, if the remote has just said. */
  askedTip?: string | undefined;
}

/** Null where there is no ref. */
interface RefChange {
  ref: string;
  from: string | null;
  to: string | null;
}

const OVERVIEW = hint('to see the way out', ['git', 'fetch'], ['git', 'amalgam']);

export async function checkRetiredPush(
  session: Session,
  { remote, url, refs: lines, askRemote = true, askedTip }: OutgoingPush,
): Promise<RetiredVerdict> {
  const { config, refs } = session;
  const retired = await RetiredCommits.read(session, remote, askedTip);
  if (retired === null) return { ok: true, problems: [] };
  const orNull = (id: string): string | null => (/[^0]/.test(id) ? id : null);
  const changes = lines.map(({ localId, remoteRef, remoteId }) => ({
    ref: remoteRef,
    from: orNull(remoteId),
    to: orNull(localId),
  }));
  const lastFetched = refs.commitOf(defaultBranchOf(session, remote) ?? '');
  // The purge may have come after the last fetch, and then a warning would let the commit back.
  const defaultTip = async (): Promise<string | undefined> =>
    askedTip ?? (askRemote ? await askDefaultTip(session, url) : undefined) ?? lastFetched;
  const verdict = await judge(session, retired, changes, defaultTip);

  const toAdvise = verdict.problems.filter(({ hints }) => hints.length > 0);
  if (toAdvise.length === 0) return verdict;
  const hintsFor = await waysOut(
    session,
    retired,
    remote ?? defaultRemote(config, refs.head.branch),
  );
  const sources = new Map(lines.map(({ source, remoteRef }) => [remoteRef, source ?? remoteRef]));
  for (const problem of toAdvise) {
    const source = sources.get(problem.ref) ?? '';
    const local = /^(HEAD|@)$/.test(source) ? BRANCHES + refs.head.branch : source;
    const hints = await hintsFor(refs.expand(local) ?? '');
    if (hints.length > 0) problem.hints = hints;
  }
  return verdict;
}

/** The same on a server, whose `HEAD` is the default branch. */
export async function checkRetiredReceive(
  session: Session,
  changes: readonly RefChange[],
): Promise<RetiredVerdict> {
  const retired = await RetiredCommits.read(session);
  if (retired === null) return { ok: true, problems: [] };
  return judge(session, retired, changes, () => Promise.resolve(session.refs.head.id ?? undefined));
}

async function judge(
  { backend }: Session,
  retired: RetiredCommits,
  changes: readonly RefChange[],
  defaultTip: () => Promise<string | undefined>,
): Promise<RetiredVerdict> {
  const updates = changes.filter(({ from, to }) => to !== from);
  const pushed = await retired.heldBy(updates.flatMap(({ to }) => to ?? []));
  if (pushed.size === 0) return { ok: true, problems: [] };

  const tip = await defaultTip();
  const former = [tip, ...updates.map(({ from }) => from)].flatMap((id) => id ?? []);
  // In a partial clone, to walk from a missing commit would fetch it.
  const present = await backend.peel(former);
  const held = await retired.heldBy(former.filter((_, i) => present[i] !== null));
  const problems = updates.flatMap(({ ref, from, to }) => {
    const finding = judgeRetired({
      pushed: pushed.get(to ?? '') ?? [],
      replaced: held.get(from ?? '') ?? [],
      defaultBranch: held.get(tip ?? '') ?? [],
    });
    if (finding === null) return [];
    return { ref, ...finding, hints: finding.kind === 'on-default-branch' ? [] : [OVERVIEW] };
  });
  return { ok: problems.every(({ kind }) => kind !== 'gains'), problems };
}
