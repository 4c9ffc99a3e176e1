import type { Backend } from '../backend.js';
import { peelRefs } from '../peel-refs.js';
import { BRANCHES, branchInHeadFile, Refs, type Head, type RefTarget } from '../refs.js';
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
  const { idLength, commonDir } = backend.layout;
  const objects = new Map<string, string>();
  for (let at = 0, end; (end = listing.indexOf('\n', at)) >= 0; at = end + 1) {
    objects.set(listing.slice(at + idLength, end), listing.slice(at, at + idLength));
  }
  const packedRefs = (await backend.storage.readText(`${commonDir}/packed-refs`)) ?? '';
  const all = await peelRefs(backend, objects, packedRefs);
  return withHead(backend, git, all);
}

export async function withHead(
  backend: Backend,
  git: GitRunner,
  all: ReadonlyMap<string, RefTarget>,
): Promise<Refs> {
  return new Refs(await readHead(backend, git, all), all);
}

async function readHead(
  backend: Backend,
  git: GitRunner,
  all: ReadonlyMap<string, RefTarget>,
): Promise<Head> {
  const path = `${backend.layout.gitDir}/HEAD`;
  const isPlainFile =
    !backend.layout.usesReftable && (await backend.storage.stat(path))?.kind === 'file';
  const text = isPlainFile
    ? ((await backend.storage.readText(path)) ?? '')
    : `ref: ${await git.ask(['symbolic-ref', '-q', 'HEAD'])}`;
  const branch = branchInHeadFile(text);
  if (branch !== null) return { branch, id: all.get(BRANCHES + branch)?.peeled ?? null };
  return { branch, id: /^[0-9a-f]{40,64}/.exec(text)?.[0] ?? (await backend.resolve('HEAD')) };
}
