// Gathers what it takes to judge the moves of a remote's tags: its branches, and what is on them.
import type { RemoteListing } from '../../git/backend.js';
import { commitsAmong } from '../../git/commits.js';
import { BRANCHES, isTagBranch, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import { unique } from '../../model/collections.js';
import {
  judgeMove,
  suspicionOf,
  type Alarm,
  type Move,
  type MoveVerdict,
  type Reach,
} from '../../model/tags/tag-alarm.js';
import { FETCH_PATIENCE, fetchMissing, unlessUnreachable } from './remote/ask-remote.js';
import type { TagRemote } from './remote/remotes.js';
import type { TagSources } from './sources.js';

export interface Alarms {
  raised: Map<string, Alarm>;
  /** Moves that may be stray, but the remote could not be asked. */
  doubtful: Set<string>;
  /** Floating tags on no branch, which get only a warning. */
  offBranch: Set<string>;
}

export interface AlarmOptions {
  /** Asks the remote for its refs. It is called only if a move can't be cleared without. */
  list?: () => Promise<RemoteListing | undefined>;
  /** Someone is waiting: fetch briefly, and pass over recorded values that this clone doesn't hold. */
  isBrief?: boolean;
}

type Moves = ReadonlyMap<string, Move>;

export async function findAlarms(
  sources: TagSources,
  names: readonly string[],
  options: AlarmOptions = {},
): Promise<Alarms> {
  const { remote, parts } = sources;
  const alarms: Alarms = { raised: new Map(), doubtful: new Set(), offBranch: new Set() };
  const moves = new Map<string, Move>();
  for (const name of names) {
    const suspicion = suspicionOf(sources.facts(name), options.isBrief ?? false);
    if (suspicion?.kind !== 'move') {
      if (suspicion) alarms.raised.set(name, suspicion);
    } else if (notedVerdict(sources, name, suspicion) !== null) moves.set(name, suspicion);
  }
  if (!remote || moves.size === 0) return alarms;

  const visible = await withoutThoseBeyondCut(sources, moves);
  const reach = await readReach(sources, remote, visible, options);
  const notes: [string, string][] = [];
  for (const [name, move] of visible) {
    const { from, now, unseen } = move;
    const was = judgeMove(move, reach, notedVerdict(sources, name, move));
    if (was !== undefined) notes.push([`${remote.key} ${name}`, was ? `${now} ${was}` : now]);
    if (was && was === unseen) alarms.offBranch.add(name);
    else if (was) alarms.raised.set(name, { kind: 'stray', was, now });
    else if (was === undefined && from.some((id) => id !== unseen)) alarms.doubtful.add(name);
  }
  await parts.journal?.addNotes('tag-moves', notes);
  return alarms;
}

function notedVerdict(
  { remote, parts }: TagSources,
  name: string,
  { now }: Move,
): MoveVerdict | undefined {
  const note = parts.journal?.note('tag-moves', `${remote?.key} ${name}`)?.split(' ');
  return note?.[0] === now ? (note.at(1) ?? null) : undefined;
}

/** A shallow clone can't see that an old commit which it lacks is on a branch. */
async function withoutThoseBeyondCut({ session }: TagSources, moves: Moves): Promise<Moves> {
  if (!session.backend.layout.isShallow) return moves;
  const earlier = [...moves.values()].flatMap(({ from }) => from);
  const had = new Set(await commitsAmong(session.backend, earlier));
  return new Map([...moves].filter(([, { from }]) => from.some((id) => had.has(id))));
}

/** Looks at the main branch, then at the listed branches, then fetches, until all are on one. */
async function readReach(
  { session, parts }: TagSources,
  remote: TagRemote,
  moves: Moves,
  { list, isBrief }: AlarmOptions,
): Promise<Reach> {
  const { backend, refs } = session;
  const reach = { onBranch: new Set<string>(), beyondCut: new Set<string>(), isComplete: false };
  const open = (): [string, Move][] => [...moves].filter(([, { now }]) => !reach.onBranch.has(now));
  const search = async (tips: string[], ids = open().map(([, { now }]) => now)): Promise<void> => {
    const reached = new Set(await commitsAmong(backend, unique(ids)));
    await backend.walk([...reached], tips, (id) => void reached.delete(id));
    for (const id of reached) reach.onBranch.add(id);
  };

  let listing = parts.answer?.listing;
  if (!listing) {
    // Any other tracking branch may stand for one that the remote has long deleted.
    const folder = `${REMOTE_BRANCHES}${remote.configured?.name}/`;
    await search(['HEAD', 'main', 'master'].flatMap((name) => refs.commitOf(folder + name) ?? []));
    if (open().length > 0) listing = await list?.();
  }
  if (!listing) return reach;
  const wanted = new Map<string, string>();
  for (const [ref, { object }] of listing.refs) {
    if (ref.startsWith(BRANCHES) && !isTagBranch(ref)) wanted.set(ref, object);
  }
  const tips = [...wanted.values()];
  await search(tips);
  if (open().length === 0) return reach;

  for (const [name] of open()) {
    const object = listing.refs.get(TAGS + name)?.object;
    if (object !== undefined) wanted.set(TAGS + name, object);
  }
  const fetching = fetchMissing(session, remote, wanted, isBrief ? 1 : FETCH_PATIENCE);
  reach.isComplete = (await fetching.catch(unlessUnreachable))?.size === 0;
  if (!reach.isComplete) return reach;
  await search(
    tips,
    open().flatMap(([, { now, from }]) => [now, ...from]),
  );
  for (const [, { now, from }] of backend.layout.isShallow ? open() : []) {
    const was = from.find((id) => reach.onBranch.has(id));
    const isHad = was !== undefined && (await commitsAmong(backend, [now])).length > 0;
    if (!isHad || (await backend.mergeBase(now, was)) === null) reach.beyondCut.add(now);
  }
  return reach;
}
