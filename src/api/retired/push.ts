// The check that no push gives a ref a retired commit, in a clone and on a server.
import { askDefaultTip } from '../../adapter/retired/default-tip.js';
import { defaultBranchOf, RetiredCommits } from '../../adapter/retired/retired-commits.js';
import type { Session } from '../../adapter/session.js';
import { BRANCHES, isTagBranch } from '../../git/refs.js';
import { defaultRemote, type Remote } from '../../git/remotes.js';
import type { Hint } from '../../model/errors.js';
import { judgeRetired, type RetiredFinding } from '../../model/retired/rule.js';
import { hint } from '../../model/wording.js';
import { WaysOut } from './ways-out.js';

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
}

/** Null where there is no ref. */
interface RefChange {
  ref: string;
  from: string | null;
  to: string | null;
}

export async function checkRetiredPush(
  session: Session,
  { remote, url, refs: lines, askRemote = true }: OutgoingPush,
): Promise<RetiredVerdict> {
  const { config, refs } = session;
  const orNull = (id: string): string | null => (/[^0]/.test(id) ? id : null);
  const changes = lines.map(({ source, localId, remoteRef, remoteId }) => ({
    ref: remoteRef,
    from: orNull(remoteId),
    to: orNull(localId),
    source,
  }));
  const lastFetched = refs.commitOf(defaultBranchOf(session, remote) ?? '');
  // The purge may have come after the last fetch, and then a warning would let the commit back.
  const defaultTip = async (): Promise<string | undefined> =>
    (askRemote ? await askDefaultTip(session, url) : undefined) ?? lastFetched;
  const found = await judge(session, remote, changes, defaultTip);
  if (found.length === 0) return verdictOf([]);

  const ways = await WaysOut.read(session, remote ?? defaultRemote(config, refs.head.branch));
  return verdictOf(
    found.map(({ change: { ref, source = ref }, finding }) => {
      const isHere = refs.head.branch !== null && (source === 'HEAD' || source === '@');
      const local = isHere ? BRANCHES + refs.head.branch : (refs.expand(source) ?? 'HEAD');
      const hints = finding.kind === 'on-default-branch' ? [] : ways.of(local);
      return { ref, ...finding, hints };
    }),
  );
}

/** The same on a server, whose `HEAD` is the default branch. */
export async function checkRetiredReceive(
  session: Session,
  changes: readonly RefChange[],
): Promise<RetiredVerdict> {
  const defaultTip = (): Promise<string | undefined> =>
    Promise.resolve(session.refs.head.id ?? undefined);
  const found = await judge(session, undefined, changes, defaultTip);
  // The server knows nothing of the pusher's clone, but the overview there does.
  const hints = [hint('to see the way out', ['git', 'fetch'], ['git', 'amalgam'])];
  return verdictOf(
    found.map(({ change, finding }) => ({
      ref: change.ref,
      ...finding,
      hints: finding.kind === 'on-default-branch' ? [] : hints,
    })),
  );
}

async function judge<Change extends RefChange>(
  session: Session,
  remote: Remote | undefined,
  changes: readonly Change[],
  defaultTip: () => Promise<string | undefined>,
): Promise<{ change: Change; finding: RetiredFinding }[]> {
  const updates = changes.filter(({ ref, from, to }) => to && to !== from && !isTagBranch(ref));
  const retired = updates.length > 0 ? await RetiredCommits.read(session, remote) : null;
  const pushed = await retired?.heldBy(updates.flatMap(({ to }) => to ?? []));
  if (!retired || !pushed?.size) return [];

  const suspects = updates.filter(({ to }) => pushed.has(to ?? ''));
  const tip = await defaultTip();
  const former = [tip ?? [], suspects.flatMap(({ from }) => from ?? [])].flat();
  const held = await retired.heldBy(await present(session, former));
  return suspects.flatMap((change) => {
    const finding = judgeRetired({
      pushed: pushed.get(change.to ?? '') ?? [],
      replaced: held.get(change.from ?? '') ?? [],
      defaultBranch: held.get(tip ?? '') ?? [],
    });
    return finding ? [{ change, finding }] : [];
  });
}

/** In a partial clone, to walk from a missing commit would fetch it. */
async function present({ backend }: Session, ids: readonly string[]): Promise<string[]> {
  const found = await backend.peel(ids);
  return ids.filter((_, i) => found[i] !== null);
}

function verdictOf(problems: RetiredProblem[]): RetiredVerdict {
  return { ok: problems.every(({ kind }) => kind !== 'gains'), problems };
}
