import { dirname } from 'node:path';
import { AmalgamError } from '../../model/errors.js';
import type { Layout } from '../backend.js';
import type { Config } from '../config.js';
import type { Files } from '../files.js';
import { notARepository, promisorRemote } from '../layout.js';
import { pathBelow, resolvePath } from '../paths.js';

const MAX_PACK_BYTES = 2 ** 31;

export function findLayout(files: Files, start: string): Layout {
  const here = files.realPath(start);
  const layoutOf = (gitDir: string, workTree: string | null): Layout => ({
    gitDir,
    commonDir: resolvePath(gitDir, files.readText(`${gitDir}/commondir`)?.trim() ?? '.'),
    workTree,
    prefix: workTree === null || workTree === here ? '' : `${pathBelow(workTree, here)}/`,
    idLength: 40,
    usesReftable: false,
    isShallow: false,
  });
  for (let dir = here; ; dir = dirname(dir)) {
    const pointer = /^gitdir: (.*)/.exec(files.readText(`${dir}/.git`) ?? '')?.[1];
    const gitDir = resolvePath(dir, pointer ?? '.git');
    if (files.exists(`${gitDir}/HEAD`)) return layoutOf(gitDir, dir);
    if (files.exists(`${dir}/HEAD`) && files.exists(`${dir}/objects`)) return layoutOf(dir, null);
    if (dir === dirname(dir)) throw notARepository(start);
  }
}

export function cannotRead(layout: string): AmalgamError {
  return new AmalgamError(
    'unsupported',
    `isomorphic-git can't read ${layout}; the git backend can`,
  );
}

/** On each of these the library would fail obscurely or, worse, answer wrongly. */
export function refuseUnreadableLayouts(files: Files, layout: Layout, config: Config): void {
  const path = (name: string): string => `${layout.commonDir}/${name}`;
  const hasEntries = (name: string): boolean => /^[^#\s]/m.test(files.readText(path(name)) ?? '');
  const packs = path('objects/pack');
  const isHuge = (name: string): boolean =>
    (files.stat(`${packs}/${name}`)?.size ?? 0) >= MAX_PACK_BYTES;
  const layouts: [string, boolean][] = [
    ['a SHA-256 repository', (config.get('extensions.objectFormat') ?? 'sha1') !== 'sha1'],
    [
      'reftable',
      files.exists(path('reftable')) || config.get('extensions.refStorage') === 'reftable',
    ],
    ['a partial clone', promisorRemote(config) !== undefined],
    ['alternates', hasEntries('objects/info/alternates')],
    ['grafts', hasEntries('info/grafts')],
    ['a pack over 2 GiB', files.listBelow(packs).some(isHuge)],
  ];
  const found = layouts.find(([, isPresent]) => isPresent);
  if (found) throw cannotRead(found[0]);
}
