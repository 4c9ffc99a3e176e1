// isomorphic-git's `writeRef` ignores Git's locks and writes no reflog, so we write refs as Git does.
import { refusal } from '../../model/errors.js';
import type { Backend, RefUpdate } from '../backend.js';
import type { Config } from '../config.js';
import { withLock } from '../lock.js';
import { BRANCHES, branchInHeadFile, foldersOf } from '../refs.js';
import { withGitLocks } from './git-locks.js';
import { identityIfAny } from './identity.js';
import { folderOf, StoredRefs } from './read-refs.js';

const NULL_ID = '0'.repeat(40);
/** The refs that get a log under `core.logAllRefUpdates=true`. */
const USUALLY_LOGGED = /^(HEAD$|refs\/(heads|remotes|notes)\/)/;
const BAD_NAME = /[\0- ~^:?*[\\\x7f]|\.\.|@\{|(^|\/)([./]|$)|(\.lock|\.)$|\.lock\//;

export async function updateRefs(
  backend: Backend,
  updates: readonly RefUpdate[],
  reason: string,
): Promise<void> {
  if (updates.length === 0) return;
  const { storage, layout } = backend;
  const names = updates.map(({ ref }) => ref);
  const badName = names.find((ref) => BAD_NAME.test(ref));
  if (badName !== undefined) throw refusal(`Git allows no ref named ${badName}`);
  const deleted = new Set(updates.flatMap(({ ref, to }) => (to === null ? [ref] : [])));
  const packedRefs = `${layout.commonDir}/packed-refs`;
  const files = [
    ...names.map((ref) => fileOf(backend, ref)),
    ...(deleted.size ? [packedRefs] : []),
  ];
  refuseClashes(await StoredRefs.read(backend), updates);
  backend.cancellation.beginChange();

  await withRefLocks(backend, files, async (held) => {
    const stored = await StoredRefs.read(backend, names);
    const stale = updates.find(
      ({ ref, from }) => from !== undefined && from !== stored.objectOf(ref),
    );
    if (stale) throw refusal(`${stale.ref} has changed meanwhile`);
    // A full disk shows here, before any ref has changed.
    for (const { ref, to } of updates) {
      if (to !== null) await storage.append(`${fileOf(backend, ref)}.lock`, `${to}\n`);
    }
    await writeLogs(backend, stored, updates, reason);
    const entries = deleted.size > 0 ? stored.packedRefs.split(/^(?!\^)/m) : [];
    const kept = entries.filter((entry) => !deleted.has(entry.split('\n')[0].slice(41)));
    if (kept.length < entries.length) await storage.write(packedRefs, kept.join(''));
    for (const { ref, to } of updates) {
      const file = fileOf(backend, ref);
      if (to === null) {
        await storage.remove(file);
        await storage.remove(logOf(backend, ref));
      } else {
        await storage.removeEmptyFolder(file);
        await storage.rename(`${file}.lock`, file);
        held.delete(`${file}.lock`);
      }
    }
  });
  // An empty `refs/tags/a/` would stand in the way of a tag `a`.
  for (const folder of [...deleted].flatMap((ref) => foldersOf(ref).slice(2).reverse())) {
    await storage.removeEmptyFolder(fileOf(backend, folder));
    await storage.removeEmptyFolder(logOf(backend, folder));
  }
}

export function expireReflogs(backend: Backend, refs: readonly string[]): Promise<void> {
  const files = refs.map((ref) => fileOf(backend, ref));
  return withRefLocks(backend, files, async () => {
    for (const log of refs.map((ref) => logOf(backend, ref))) {
      if (await backend.storage.exists(log)) await backend.storage.write(log, '');
    }
  });
}

/** Git's locks keep Git out. Ours keeps out other tabs, where making a file is not one step. */
function withRefLocks(
  backend: Backend,
  files: string[],
  work: (held: Set<string>) => Promise<void>,
): Promise<void> {
  return withLock(backend, 'refs', () => withGitLocks(backend.storage, files, work));
}

/** A ref is a file, so `a` and `a/b` can't both exist. */
function refuseClashes(stored: StoredRefs, updates: readonly RefUpdate[]): void {
  const written = new Set(updates.flatMap(({ ref, to }) => (to === null ? [] : [ref])));
  const all = new Set([...stored.texts.keys(), ...written]);
  for (const ref of all) {
    const above = foldersOf(ref).find((folder) => all.has(folder));
    if (above !== undefined && (written.has(ref) || written.has(above))) {
      throw refusal(`Git can't hold both ${above} and ${ref}`);
    }
  }
}

async function writeLogs(
  backend: Backend,
  stored: StoredRefs,
  updates: readonly RefUpdate[],
  reason: string,
): Promise<void> {
  const { storage, host } = backend;
  const config = await backend.readConfig();
  const ending = `${identityIfAny(host, config, 'committer')}\t${reason.replace(/\s+/g, ' ').trim()}`;
  const current = `${BRANCHES}${branchInHeadFile(stored.texts.get('HEAD') ?? '')}`;
  for (const { ref, to } of updates) {
    if (to === null || to === stored.texts.get(ref)) continue;
    for (const logged of ref === current ? [ref, 'HEAD'] : [ref]) {
      const log = logOf(backend, logged);
      if (!startsLog(backend, config, logged) && !(await storage.exists(log))) continue;
      await storage.append(log, `${stored.objectOf(ref) ?? NULL_ID} ${to} ${ending}\n`);
    }
  }
}

function startsLog({ layout }: Backend, config: Config, ref: string): boolean {
  if (config.get('core.logAllRefUpdates')?.toLowerCase() === 'always') return true;
  return USUALLY_LOGGED.test(ref) && config.boolean('core.logAllRefUpdates', !!layout.workTree);
}

function fileOf({ layout }: Backend, ref: string): string {
  return `${folderOf(layout, ref)}/${ref}`;
}

function logOf({ layout }: Backend, ref: string): string {
  return `${folderOf(layout, ref)}/logs/${ref}`;
}
