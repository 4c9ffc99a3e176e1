// The library's memory of branches, for clones in which Git keeps no reflogs.
// Each line of the file is `<time> <how> <id> <ref>`, the oldest first.
import { ownPath, usesReftable } from '../../git/layout.js';
import { withLock } from '../../git/lock.js';
import { BRANCHES, isTagBranch, REMOTE_BRANCHES, type Refs } from '../../git/refs.js';
import { ifPossible } from '../../git/storage.js';
import { entryOf } from '../../model/collections.js';
import { throwIfCallersOwn } from '../../model/errors.js';
import { afterSighting, openOffer, type Sighting } from '../../model/heads/sightings.js';
import { isAncestor } from '../ancestry.js';
import type { Session } from '../session.js';

const FILE = 'seen-branches';
const LINE = /^(\d+) (seen|offered|pushed) ([0-9a-f]{40,64}) (\S+)$/gm;

type Memory = ReadonlyMap<string, readonly Sighting[]>;

const known = new WeakMap<Refs, Promise<Memory>>();

/** Oldest first, and up to the ref's present value. None in a clone that has no such memory. */
export async function sightingsOf(session: Session, ref: string): Promise<readonly Sighting[]> {
  const memory = await entryOf(known, session.refs, () => readMemory(session));
  return memory.has(ref) ? withPresent(session, memory, ref) : [];
}

/** Notes where the branches are, and the commits that a checked push offers to tracking refs. */
export async function rememberBranches(
  session: Session,
  offers: ReadonlyMap<string, string> = new Map(),
): Promise<void> {
  const { backend, refs } = session;
  if (refs.under(REMOTE_BRANCHES).size + offers.size === 0 || (await isLogged(session))) return;
  const memory = await readMemory(session);
  if (textOf(await updated(session, memory, offers)) === textOf(memory)) return;
  const store = async (): Promise<void> => {
    // Another writer may have seen newer refs than this call began with.
    await session.rereadRefs();
    const text = textOf(await updated(session, await readMemory(session), offers));
    await backend.storage.write(ownPath(backend, FILE), text);
  };
  await ifPossible(withLock(backend, FILE, store));
}

/** A program that reads with isomorphic-git fetches with it too, even in a clone that Git made. */
async function isLogged({ backend }: Session): Promise<boolean> {
  if (backend.name !== 'git') return false;
  return usesReftable(backend) || backend.storage.exists(`${backend.layout.commonDir}/logs`);
}

async function readMemory({ backend }: Session): Promise<Memory> {
  const text = (await ifPossible(backend.storage.readText(ownPath(backend, FILE)))) ?? '';
  const memory = new Map<string, Sighting[]>();
  for (const [, time, how, id, ref] of text.matchAll(LINE)) {
    entryOf(memory, ref, () => []).push({ time: Number(time), how: how as Sighting['how'], id });
  }
  return memory;
}

function textOf(memory: Memory): string {
  const lines = [...memory].flatMap(([ref, sightings]) =>
    sightings.map(({ time, how, id }) => `${time} ${how} ${id} ${ref}\n`),
  );
  return lines.join('');
}

/** Forgets the branches that are gone, as Git does their reflogs. */
async function updated(
  session: Session,
  memory: Memory,
  offers: ReadonlyMap<string, string>,
): Promise<Memory> {
  const result = new Map<string, readonly Sighting[]>();
  for (const prefix of [BRANCHES, REMOTE_BRANCHES]) {
    for (const name of session.refs.under(prefix).keys()) {
      const ref = prefix + name;
      if (name.endsWith('/HEAD') || isTagBranch(ref)) continue;
      const sightings = await withPresent(session, memory, ref);
      const id = offers.get(ref);
      const settled = sightings.filter(({ how }) => how !== 'offered');
      result.set(ref, id ? [...settled, { time: now(), how: 'offered', id }] : sightings);
    }
  }
  return result;
}

async function withPresent(
  { backend, refs }: Session,
  memory: Memory,
  ref: string,
): Promise<readonly Sighting[]> {
  const [sightings, id] = [memory.get(ref) ?? [], refs.commitOf(ref)];
  if (id === undefined) return [];
  const offer = openOffer(sightings);
  const holdsOffer = offer && (await isAncestor(backend, offer.id, id).catch(throwIfCallersOwn));
  return afterSighting(sightings, { id, time: now() }, holdsOffer === true);
}

function now(): number {
  return Math.floor(Date.now() / 1000);
}
