import type { Backend } from '../backend.js';
import { missingObject } from '../commits.js';
import { usesReftable } from '../layout.js';
import { BRANCHES, branchInHeadFile, Refs, TAGS, type Head, type RefTarget } from '../refs.js';
import { isTagRef } from '../remotes.js';
import type { GitRunner } from './runner.js';

/**
 * Opens no object, which for a thousand tags would map much of a large pack into memory.
 * Unlike `show-ref`, it also succeeds where there is no ref.
 */
export function listRefs(git: GitRunner): Promise<string> {
  return git.text(['for-each-ref', '--format=%(objectname)%(refname)']);
}

/** Adds `HEAD` to what `listRefs` gave, and peels the tags. */
export async function completeRefs(
  backend: Backend,
  git: GitRunner,
  listing: string,
): Promise<Refs> {
  const { idLength } = backend.layout;
  const known = await peeledInPack(backend);
  const all = new Map<string, RefTarget>();
  const unpeeled: RefTarget[] = [];
  for (let at = 0, end; (end = listing.indexOf('\n', at)) >= 0; at = end + 1) {
    const object = listing.slice(at, at + idLength);
    const ref = listing.slice(at + idLength, end);
    const peeled = isTagRef(ref) ? known.get(object) : object;
    const target = { object, peeled: peeled ?? object };
    if (peeled === undefined) unpeeled.push(target);
    all.set(ref, target);
  }
  (await backend.peel(unpeeled.map(({ object }) => object))).forEach((found, i) => {
    if (!found) throw missingObject(unpeeled[i].object);
    unpeeled[i].peeled = found.id;
  });
  return withHead(backend, git, all);
}

export async function withHead(
  backend: Backend,
  git: GitRunner,
  all: ReadonlyMap<string, RefTarget>,
): Promise<Refs> {
  return new Refs(await readHead(backend, git, all), all);
}

/** What an object peels to never changes, so even an outdated `packed-refs` is right about it. */
async function peeledInPack({ storage, layout }: Backend): Promise<Map<string, string>> {
  const { idLength, commonDir } = layout;
  const known = new Map<string, string>();
  const text = (await storage.readText(`${commonDir}/packed-refs`)) ?? '';
  if (!/^#.* fully-peeled /.test(text)) return known;
  // The file is sorted, and tags come last. Our tracking refs mostly have the same objects.
  const firstTag = text.indexOf(` ${TAGS}`) - idLength;
  for (let at = firstTag, end; firstTag > 0 && (end = text.indexOf('\n', at)) >= 0; at = end + 1) {
    if (text[at] === '^') continue;
    const object = text.slice(at, at + idLength);
    known.set(object, text[end + 1] === '^' ? text.slice(end + 2, end + 2 + idLength) : object);
  }
  return known;
}

async function readHead(
  backend: Backend,
  git: GitRunner,
  all: ReadonlyMap<string, RefTarget>,
): Promise<Head> {
  const path = `${backend.layout.gitDir}/HEAD`;
  const isPlainFile = !usesReftable(backend) && (await backend.storage.stat(path))?.kind === 'file';
  const text = isPlainFile
    ? ((await backend.storage.readText(path)) ?? '')
    : `ref: ${await git.ask(['symbolic-ref', '-q', 'HEAD'])}`;
  const branch = branchInHeadFile(text);
  if (branch !== null) return { branch, id: all.get(BRANCHES + branch)?.peeled ?? null };
  return { branch, id: /^[0-9a-f]{40,64}/.exec(text)?.[0] ?? (await backend.resolve('HEAD')) };
}
