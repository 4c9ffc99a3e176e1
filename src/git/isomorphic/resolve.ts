import type { Backend } from '../backend.js';
import { BRANCHES, type Refs } from '../refs.js';
import { upstreamOf } from '../remotes.js';
import { cannot } from './discover.js';
import type { ObjectReader } from './objects/reader.js';

/** The commit that a name in Git's syntax stands for, with steps such as `~2` after it. */
export async function resolveName(
  backend: Backend & ObjectReader,
  expression: string,
): Promise<string | null> {
  const plain = expression.replace(/\^\{(commit)?\}/g, '^0');
  const steps = /(?:[~^]\d*)*$/.exec(plain)?.[0] ?? '';
  const name = plain.slice(0, plain.length - steps.length);
  const object = await objectNamed(backend, await backend.readRefs(), name);
  const [peeled] = object ? await backend.peel([object]) : [];
  return peeled?.type === 'commit' ? backend.stepBack(peeled.id, steps) : null;
}

async function objectNamed(
  backend: Backend & ObjectReader,
  refs: Refs,
  name: string,
): Promise<string | null | undefined> {
  if (name === 'HEAD' || name === '@') return refs.head.id;
  if (/^[A-Z_]+_(HEAD|REV)$/.test(name)) {
    const stored = await backend.storage.readText(`${backend.layout.gitDir}/${name}`);
    if (stored) return /^[0-9a-f]{40}/.exec(stored)?.[0];
  }
  const ref = refs.expand(name);
  if (ref !== undefined) return refs.commitOf(ref);

  const [, base, suffix = ''] = /^(.*)@\{(.*)\}$/.exec(name) ?? [];
  if (/^u(pstream)?$/i.test(suffix)) {
    const branch = /^(HEAD)?$/.test(base) ? refs.head.branch : base;
    const found = branch === null ? undefined : upstreamOf(await backend.readConfig(), branch);
    return found && refs.commitOf(found.ref);
  }
  if (/^\d+$/.test(suffix)) {
    const current = refs.head.branch === null ? 'HEAD' : BRANCHES + refs.head.branch;
    const logged = base === '' ? current : base === 'HEAD' ? base : refs.expand(base);
    const log = logged === undefined ? [] : await backend.readReflog(logged);
    return [log.at(0)?.before, ...log.map(({ after }) => after)].at(-1 - Number(suffix));
  }
  if (/[@^]\{/.test(name)) throw cannot(`resolve "${name}"`);
  // The second form is what `git describe` prints.
  const digits = /^(?:.+-g)?([0-9a-f]{4,40})$/i.exec(name)?.[1].toLowerCase();
  return digits && backend.expand(digits);
}
