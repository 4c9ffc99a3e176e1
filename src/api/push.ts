// All the checks of a push, for the `pre-push` hook and for the library.
import type { PushLine } from '../adapter/heads/pushed.js';
import { rememberBranches } from '../adapter/heads/seen.js';
import type { Session } from '../adapter/session.js';
import { BRANCHES, TAGS } from '../git/refs.js';
import { addressOf, listRemotes, trackingRef, type Remote } from '../git/remotes.js';
import { throwIfCallersOwn, toAmalgamError, type AmalgamError } from '../model/errors.js';
import { isObjectId, NULL_ID } from '../model/tags/tag-value.js';
import { checkBranches, type BranchProblem, type BranchVerdict } from './heads/branch-check.js';
import { checkRetiredPush, type RetiredProblem, type RetiredVerdict } from './retired/push.js';
import { checkPush as checkTagPush } from './tags/push/push-check.js';
import type { Push, PushContext, PushVerdict as TagVerdict } from './tags/push/push.js';

/** `ok` is false if any check refuses. `refusals` and `warnings` are about tags. */
export interface PushVerdict extends TagVerdict {
  /** What the push drops or brings back. Each refuses it under `amalgam.branchCheck=refuse`. */
  branches: BranchProblem[];
  retired: RetiredProblem[];
}

/** A check that fails has no verdict, and takes nothing from the others'. */
export interface PushChecks {
  ok: boolean;
  tags: TagVerdict | null;
  branches: BranchVerdict | null;
  retired: RetiredVerdict | null;
  failures: AmalgamError[];
}

/** What only a hook can know of a push. */
interface Running extends PushContext {
  /** False if Git is known to reject what is no fast-forward. */
  isForced: () => boolean | undefined;
}

export async function runPushChecks(
  session: Session,
  push: Push,
  refs: readonly PushLine[],
  running?: Running,
): Promise<PushChecks> {
  const remote = remoteAt(session, push);
  const isForced = running?.isForced ?? (() => undefined);
  const askRemote = push.askRemote ?? session.config.boolean('amalgam.askRemote', true);
  const tagCheck = checkTagPush(session, push, running);
  // A push of tags asks the remote anyway, and may so learn of a purge that was never fetched.
  const checkRetired = async (): Promise<RetiredVerdict> => {
    const askedTip = (await tagCheck.catch(() => undefined))?.defaultTip;
    const url = push.url ?? push.remote;
    return checkRetiredPush(session, { remote, url, refs, askRemote, askedTip });
  };
  const checks = await Promise.allSettled([
    tagCheck.then(({ verdict }) => verdict),
    checkBranches(session, { target: push.remote, remote, refs, isForced }),
    checkRetired(),
  ]);
  const [tags, branches, retired] = checks;
  const isRetired = valueOf(retired)?.ok === false;
  return {
    ok: checks.every((check) => check.status === 'rejected' || check.value.ok),
    tags: valueOf(tags),
    // A retired commit is no matter of choice, so no way to insist on it is shown.
    branches: isRetired && running ? null : valueOf(branches),
    retired: valueOf(retired),
    failures: checks.flatMap((check) =>
      check.status === 'rejected' ? [toAmalgamError(check.reason)] : [],
    ),
  };
}

/** The library's check. It notes the push, so as not to take it later for someone else's. */
export async function checkPush(session: Session, push: Push): Promise<PushVerdict> {
  const lines = linesOf(session, push);
  const { ok, tags, branches, retired, failures } = await runPushChecks(session, push, lines);
  if (tags === null) throw failures[0];
  failures.forEach(throwIfCallersOwn);

  const remote = remoteAt(session, push);
  const offers = lines.flatMap(({ localId, remoteRef }) => {
    const ref = remote && remoteRef.startsWith(BRANCHES) && trackingRef(remote, remoteRef);
    return ref ? [[ref, localId] as const] : [];
  });
  if (offers.length > 0) await rememberBranches(session, new Map(offers));
  return {
    ...tags,
    ok: ok && (failures.length === 0 || !session.config.boolean('amalgam.strict', false)),
    incomplete: tags.incomplete ?? failures.at(0)?.message ?? null,
    branches: branches?.problems ?? [],
    retired: retired?.problems ?? [],
  };
}

function valueOf<T>(result: PromiseSettledResult<T>): T | null {
  return result.status === 'fulfilled' ? result.value : null;
}

/** The remote that is fetched from where the push goes, whose tracking refs speak for it. */
function remoteAt({ backend, config }: Session, push: Push): Remote | undefined {
  const remotes = listRemotes(config);
  const named = remotes.filter(({ name }) => name === push.remote);
  const address = addressOf(backend, config, push.url ?? named.at(0)?.pushUrls[0] ?? push.remote);
  return [...named, ...remotes].find(({ url }) => addressOf(backend, config, url) === address);
}

/** As Git would give them. What is malformed or unknown is left for the tag check to report. */
function linesOf({ refs }: Session, push: Push): PushLine[] {
  const tags = (push.tags ?? []).map((name) => ({
    source: TAGS + name,
    localId: refs.all.get(TAGS + name)?.object ?? '',
    remoteRef: TAGS + name,
    remoteId: NULL_ID,
  }));
  const others = (push.refs ?? []).map((line) => {
    const named = [line.remoteRef, BRANCHES + (refs.head.branch ?? '')];
    const source = named.find((ref) => refs.all.get(ref)?.object === line.localId);
    return { ...line, source: source ?? line.localId };
  });
  return [...tags, ...others].filter((line) => [line.localId, line.remoteId].every(isObjectId));
}
