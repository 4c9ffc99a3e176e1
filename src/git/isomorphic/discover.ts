import { AmalgamError } from '../../model/errors.js';
import type { Backend, Layout } from '../backend.js';
import type { Config } from '../config.js';
import { completeLayout, notARepository, promisorRemote, quarantineOf } from '../layout.js';
import { dirnameOf, pathBelow, resolvePath } from '../paths.js';
import type { Storage } from '../storage.js';

/** With `gitdir`, nothing is searched for: `start` is the work tree, unless it is that folder. */
export async function findLayout(
  storage: Storage,
  start: string,
  gitdir: string | undefined,
): Promise<Layout> {
  const here = await storage.realPath(start);
  const layoutOf = async (gitDir: string, workTree: string | null): Promise<Layout> => {
    const common = (await storage.readText(`${gitDir}/commondir`))?.trim() ?? '.';
    const prefix = workTree === null || workTree === here ? '' : `${pathBelow(workTree, here)}/`;
    const commonDir = resolvePath(gitDir, common);
    return completeLayout(storage, { gitDir, commonDir, workTree, prefix, idLength: 40 });
  };
  if (gitdir !== undefined) {
    const gitDir = await gitDirAt(storage, await storage.realPath(gitdir));
    if (gitDir === undefined) throw notARepository(gitdir);
    return layoutOf(gitDir, gitDir === here ? null : here);
  }
  for (let dir = here; ; dir = dirnameOf(dir)) {
    const gitDir = await gitDirAt(storage, resolvePath(dir, '.git'));
    if (gitDir !== undefined) return layoutOf(gitDir, dir);
    const isBare =
      (await storage.exists(`${dir}/HEAD`)) && (await storage.exists(`${dir}/objects`));
    if (isBare) return layoutOf(dir, null);
    if (dir === dirnameOf(dir)) throw notARepository(start);
  }
}

/** The path itself, or the folder that a `.git` file points to. */
async function gitDirAt(storage: Storage, path: string): Promise<string | undefined> {
  const pointer = /^gitdir: (.*)/.exec((await storage.readText(path)) ?? '')?.[1];
  const gitDir = pointer === undefined ? path : resolvePath(dirnameOf(path), pointer);
  return (await storage.exists(`${gitDir}/HEAD`)) ? gitDir : undefined;
}

/** Our own, the one in which a push waits during `pre-receive`, and those that we borrow from. */
export async function objectFolders(
  place: Pick<Backend, 'storage' | 'host' | 'layout'>,
): Promise<string[]> {
  const own = `${place.layout.commonDir}/objects`;
  const folders = new Set([own, quarantineOf(place) ?? own]);
  for (const folder of folders) {
    const alternates = (await place.storage.readText(`${folder}/info/alternates`)) ?? '';
    for (const line of alternates.match(/^[^#\s].*/gm) ?? []) {
      folders.add(await place.storage.realPath(resolvePath(folder, line)));
    }
  }
  return [...folders];
}

export function cannot(action: string): AmalgamError {
  return new AmalgamError('unsupported', `isomorphic-git can't ${action}; the git backend can`);
}

/** On each of these we would fail obscurely or, worse, answer wrongly. */
export async function refuseUnreadableLayouts(
  storage: Storage,
  layout: Layout,
  config: Config,
): Promise<void> {
  const grafts = (await storage.readText(`${layout.commonDir}/info/grafts`)) ?? '';
  const layouts: [string, boolean][] = [
    ['a SHA-256 repository', (config.get('extensions.objectFormat') ?? 'sha1') !== 'sha1'],
    ['reftable', layout.usesReftable || config.get('extensions.refStorage') === 'reftable'],
    ['a partial clone', promisorRemote(config) !== undefined],
    ['grafts', /^[^#\s]/m.test(grafts)],
  ];
  const found = layouts.find(([, isPresent]) => isPresent);
  if (found) throw cannot(`read ${found[0]}`);
}
