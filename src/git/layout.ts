import { AmalgamError, refusal } from '../model/errors.js';
import type { Backend, Layout } from './backend.js';
import type { Config } from './config.js';
import { pathBelow } from './paths.js';
import type { Storage } from './storage.js';

export function notARepository(dir: string): AmalgamError {
  return new AmalgamError('not-a-repository', `not a Git repository: ${dir}`);
}

/** Where our own files live. Linked worktrees share them. */
export function ownPath({ layout }: Pick<Backend, 'layout'>, name: string): string {
  return `${layout.commonDir}/amalgam/${name}`;
}

/** While the tag file is being committed, a copy of what we wrote to it. */
export function unfinishedCopyPath({ layout }: Backend): string {
  return `${layout.gitDir}/amalgam/unfinished-tag-file`;
}

/** Within this repository's `pre-receive`, the folder in which the pushed objects wait. */
export function quarantineOf({
  storage,
  host,
  layout,
}: Pick<Backend, 'storage' | 'host' | 'layout'>): string | undefined {
  const named = host.env.GIT_QUARANTINE_PATH;
  if (!named || !storage.onDisk) return undefined;
  const folder = storage.canonical(named);
  return pathBelow(storage.canonical(`${layout.commonDir}/objects`), folder) ? folder : undefined;
}

/** What finding a repository tells of its layout. */
export type Folders = Omit<Layout, 'usesReftable' | 'isShallow'>;

export async function completeLayout(storage: Storage, folders: Folders): Promise<Layout> {
  const usesReftable = await storage.exists(`${folders.commonDir}/reftable`);
  return { ...folders, usesReftable, isShallow: await hasShallowFile(storage, folders.commonDir) };
}

export async function hasShallowFile(storage: Storage, commonDir: string): Promise<boolean> {
  return ((await storage.stat(`${commonDir}/shallow`))?.size ?? 0) > 0;
}

export function isShallow({ layout }: Pick<Backend, 'layout'>): boolean {
  return layout.isShallow;
}

export function usesReftable({ layout }: Pick<Backend, 'layout'>): boolean {
  return layout.usesReftable;
}

/** The remote that a partial clone fetches missing objects from. */
export function promisorRemote(config: Config): string | undefined {
  return (
    config.get('extensions.partialClone') ??
    config.subsections('remote').find((name) => config.boolean(`remote.${name}.promisor`, false))
  );
}

export function requireWorkTree({ layout }: Backend, action: string): string {
  if (layout.workTree === null) throw refusal(`there is no work tree here to ${action}`);
  return layout.workTree;
}

export type Operation = 'rebase' | 'am' | 'merge' | 'cherry-pick' | 'revert' | 'bisect';

const OPERATION_FILES: [Operation, string][] = [
  ['am', 'rebase-apply/applying'],
  ['rebase', 'rebase-apply'],
  ['rebase', 'rebase-merge'],
  ['merge', 'MERGE_HEAD'],
  ['cherry-pick', 'CHERRY_PICK_HEAD'],
  ['revert', 'REVERT_HEAD'],
  ['cherry-pick', 'sequencer'],
  ['bisect', 'BISECT_START'],
];

/** Under reftable these are no files. */
const KEPT_AS_REFS = ['CHERRY_PICK_HEAD', 'REVERT_HEAD'];

/** What this work tree is in the middle of. */
export async function operationsInProgress(backend: Backend): Promise<Operation[]> {
  const { storage, layout } = backend;
  const isThere = async (name: string): Promise<boolean> =>
    layout.usesReftable && KEPT_AS_REFS.includes(name)
      ? (await backend.resolve(name)) !== null
      : storage.exists(`${layout.gitDir}/${name}`);
  const found = await Promise.all(OPERATION_FILES.map(([, name]) => isThere(name)));
  return OPERATION_FILES.flatMap(([operation], i) => (found[i] ? [operation] : []));
}
