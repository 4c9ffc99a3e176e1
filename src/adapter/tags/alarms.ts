// Finds the changes to a remote's tags that nothing may follow until a person has looked.
import type { RemoteListing } from '../../git/backend.js';
import { commitsAmong } from '../../git/commits.js';
import { isShallow } from '../../git/layout.js';
import { BRANCHES, isTagBranch, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import { unique } from '../../model/collections.js';
import type { Step } from '../../model/tags/ref-steps.js';
import { hasLeft, hasReturned, movedFrom } from '../../model/tags/tag-alarm.js';
import { REMOVED } from '../../model/tags/tag-value.js';
import { JsonCache } from '../json-cache.js';
import { FETCH_PATIENCE, fetchMissing, unlessUnreachable } from './remote/ask-remote.js';
import type { TagRemote } from './remote/remotes.js';
import type { TagSources } from './sources.js';

/**
 * `fixed`: a fixed tag has changed. `stray`: a tag has moved off the remote's branches, as
 * hijacked releases have. `returned`: a tag that was removed is back.
 */
export type AlarmKind = 'fixed' | 'stray' | 'returned';

export interface Alarm {
  kind: AlarmKind;
  was: string;
  now: string;
}

interface Move {
  name: string;
  /** Latest first. */
  from: string[];
  to: string;
}

export interface Alarms {
  raised: Map<string, Alarm>;
  /** Moves that may be stray, but the remote could not be asked. */
  doubtful: Set<string>;
}

/** `list` asks the remote for its refs, and is called only if a move can't be cleared without. */
export async function findAlarms(
  sources: TagSources,
  names: readonly string[],
  list: () => Promise<RemoteListing | undefined> = () => Promise.resolve(undefined),
): Promise<Alarms> {
  const alarms: Alarms = { raised: new Map(), doubtful: new Set() };
  const moves: Move[] = [];
  for (const name of names) {
    const kind = sources.kindOf(name);
    const [here, there] = [sources.localSteps(name), stepsWithRecord(sources, name)];
    const now = there.at(-1)?.value;
    if (!now || kind === 'retired' || (there.length < 2 && kind !== 'fixed')) continue;
    const fixed = sources.fixed(name);
    const filed = sources.branchClaims(name);
    if (fixed) {
      if (hasLeft(fixed, there)) alarms.raised.set(name, { kind: 'fixed', was: fixed.value, now });
      continue;
    }
    // Where a tag file has the removal, the rule itself sees that the tag has come back.
    const isFiled =
      sources.recorded(name).length > 0 ||
      filed.some((c) => [c.value, ...c.history].includes(REMOVED));
    if (kind !== 'floating' && !isFiled && hasReturned(here, there)) {
      alarms.raised.set(name, { kind: 'returned', was: REMOVED, now });
    } else if (!filed.some(({ value }) => value === now)) {
      const from = movedFrom(here, there);
      if (from.length > 0) moves.push({ name, from, to: now });
    }
  }
  if (sources.remote && moves.length > 0)
    await judgeMoves(sources, sources.remote, moves, list, alarms);
  return alarms;
}

/** The remote's steps, with what only its tag branch shows before and after them. */
function stepsWithRecord(sources: TagSources, name: string): readonly Step[] {
  const steps = sources.remoteSteps(name);
  if (sources.recorded(name).length === 0) return steps;
  const step = (value: string | undefined, run: number): Step[] =>
    value === undefined ? [] : [{ value, how: 'asked', run, time: 0 }];
  const [earlier, theirs] = [recordedEarlier(sources, name), sources.remoteValue(name)];
  return [
    ...step(steps.some(({ value }) => value === earlier) ? undefined : earlier, 0),
    ...steps,
    ...step(theirs === steps.at(-1)?.value ? undefined : theirs, Infinity),
  ];
}

/**
 * An earlier value on the tag branch: the one that this clone holds, or for a command the last
 * before the remote's. A line that repeats the remote's value says that the team has accepted it.
 */
function recordedEarlier(sources: TagSources, name: string): string | undefined {
  const theirs = sources.remoteValue(name);
  const recorded = sources.recorded(name);
  const earlier = recorded.filter((value) => value !== theirs && value !== REMOVED);
  const held = earlier.find((value) => value === sources.localSteps(name).at(-1)?.value);
  const isAccepted = recorded.at(-1) === theirs && recorded.at(-2) === theirs;
  return held ?? (isAccepted || sources.session.hook !== undefined ? undefined : earlier.at(-1));
}

async function judgeMoves(
  sources: TagSources,
  remote: TagRemote,
  moves: Move[],
  list: () => Promise<RemoteListing | undefined>,
  { raised, doubtful }: Alarms,
): Promise<void> {
  const { backend, refs, hook } = sources.session;
  // A branch may be deleted later. A move that was once found harmless must not turn stray then.
  const verdicts = new JsonCache(backend, 'tag-moves');
  const keyOf = ({ name }: Move): string => `${remote.key} ${name}`;
  const harmless = (move: Move): string => move.to;
  let open = moves.filter((move) => verdicts.get(keyOf(move)) !== harmless(move));
  const withoutThoseOn = async (tips: string[]): Promise<Move[]> => {
    const reached = await reachedBy(
      sources,
      tips,
      open.map(({ to }) => to),
    );
    return open.filter(({ to }) => !reached.has(to));
  };

  if (isShallow(backend)) {
    // What lies beyond the cut can't be seen on a branch, however much is fetched.
    const had = new Set(
      await commitsAmong(
        backend,
        open.flatMap(({ from }) => from),
      ),
    );
    open = open.filter(({ from }) => from.some((id) => had.has(id)));
  }
  let listing = sources.parts.answer?.listing;
  if (!listing) {
    const folder = `${REMOTE_BRANCHES}${remote.configured?.name}/`;
    // Any other tracking branch may stand for one that the remote has long deleted.
    const lasting = ['HEAD', 'main', 'master'].flatMap(
      (name) => refs.commitOf(folder + name) ?? [],
    );
    open = await withoutThoseOn(lasting);
    if (open.length > 0) listing = await list();
  }
  const branches = branchesIn(listing);
  const tips = [...branches.values()];
  const asked = open;
  let isComplete = listing !== undefined;
  if (listing) open = await withoutThoseOn(tips);
  if (listing && open.length > 0) {
    const wanted = new Map(branches);
    for (const { name } of open) {
      const object = listing.refs.get(TAGS + name)?.object;
      if (object !== undefined) wanted.set(TAGS + name, object);
    }
    const patience = hook === undefined ? FETCH_PATIENCE : 1;
    const missing = await fetchMissing(sources.session, remote, wanted, patience).catch(
      unlessUnreachable,
    );
    isComplete = missing?.size === 0;
  }

  if (isComplete) {
    open = await withoutThoseOn(tips);
    const onBranch = await reachedBy(
      sources,
      tips,
      open.flatMap(({ from }) => from),
    );
    const strays = new Set(open);
    for (const move of asked) {
      const was = strays.has(move) ? move.from.find((id) => onBranch.has(id)) : undefined;
      const isStray = was !== undefined && (await isSurelyOff(sources, move.to, was));
      verdicts.set(keyOf(move), isStray ? `${move.to} ${was}` : harmless(move));
    }
    verdicts.save();
  }
  for (const move of open) {
    const [to, was] = (verdicts.get(keyOf(move)) ?? '').split(' ') as [string, string?];
    if (to !== move.to) doubtful.add(move.name);
    else if (was !== undefined) raised.set(move.name, { kind: 'stray', was, now: to });
  }
}

function branchesIn(listing: RemoteListing | undefined): Map<string, string> {
  const refs = [...(listing?.refs ?? [])];
  const branches = refs.filter(([ref]) => ref.startsWith(BRANCHES) && !isTagBranch(ref));
  return new Map(branches.map(([ref, { object }]) => [ref, object]));
}

/** Those of `ids` that are in the history of the tips. */
async function reachedBy(
  { session: { backend } }: TagSources,
  tips: readonly string[],
  ids: readonly string[],
): Promise<Set<string>> {
  const reached = new Set(await commitsAmong(backend, unique(ids)));
  await backend.walk([...reached], tips, (id) => void reached.delete(id));
  return reached;
}

/** In a shallow clone, a commit beyond the cut may be on a branch for all that we can see. */
async function isSurelyOff(
  { session: { backend } }: TagSources,
  id: string,
  was: string,
): Promise<boolean> {
  if (!isShallow(backend)) return true;
  return (
    (await commitsAmong(backend, [id])).length > 0 && (await backend.mergeBase(id, was)) !== null
  );
}
