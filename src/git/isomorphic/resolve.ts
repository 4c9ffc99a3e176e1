import * as git from 'isomorphic-git';
import { AmalgamError } from '../../model/errors.js';
import type { Backend } from '../backend.js';
import type { Refs } from '../refs.js';
import { upstreamOf } from '../remotes.js';
import type { ObjectStore } from './object-store.js';

/** The object that a name stands for, before peeling. */
export async function resolveName(
  backend: Backend,
  objects: ObjectStore,
  refs: Refs,
  expression: string,
): Promise<string | undefined> {
  const name = expression.replace(/\^\{(commit)?\}$/, '');
  if (name === 'HEAD' || name === '@') return refs.head.id ?? undefined;
  if (/^[A-Z_]+_(HEAD|REV)$/.test(name)) {
    const stored = backend.files.readText(`${backend.layout.gitDir}/${name}`);
    if (stored) return /^[0-9a-f]{40}/.exec(stored)?.[0];
  }
  const ref = refs.expand(name);
  if (ref !== undefined) return refs.commitOf(ref);

  const upstream = /^(.*)@\{u(?:pstream)?\}$/i.exec(name);
  if (upstream) {
    const branch = /^(HEAD)?$/.test(upstream[1]) ? refs.head.branch : upstream[1];
    const found = branch === null ? undefined : upstreamOf(await backend.readConfig(), branch);
    return found && refs.commitOf(found.ref);
  }
  if (/[@^]\{/.test(name)) {
    throw new AmalgamError(
      'unsupported',
      `isomorphic-git can't resolve "${name}"; the git backend can`,
    );
  }
  // The second form is what `git describe` prints.
  const oid = /^(?:.+-g)?([0-9a-f]{4,40})$/i.exec(name)?.[1].toLowerCase();
  return oid && git.expandOid({ ...objects.place, oid }).catch(() => undefined);
}
