import * as git from 'isomorphic-git';
import { refusal } from '../../model/errors.js';
import type { Backend, FileCommit } from '../backend.js';
import { requireWorkTree } from '../layout.js';
import { BRANCHES } from '../refs.js';
import type { ObjectStore } from './object-store.js';

export async function identity(backend: Backend): Promise<git.CommitObject['author']> {
  const config = await backend.readConfig();
  const [name, email = ''] = [config.get('user.name'), config.get('user.email')];
  if (name === undefined) throw refusal("set user.name in the repository's config first");
  return { name, email, timestamp: Math.floor(Date.now() / 1000), timezoneOffset: 0 };
}

/** Builds the commit on `HEAD`'s tree rather than the index, which leaves staged changes out. */
export async function commitFile(
  backend: Backend,
  objects: ObjectStore,
  { path, content, message }: FileCommit,
): Promise<void> {
  const dir = requireWorkTree(backend, 'commit the tag file from');
  const { head } = await backend.readRefs();
  if (head.id === null || head.branch === null)
    throw refusal('HEAD is not on a branch with commits');
  const inWorkTree = { ...objects.place, dir, filepath: path };
  const status = await git.status(inWorkTree);
  const isClean = status === 'unmodified' || !backend.files.exists(`${dir}/${path}`);
  if (!isClean) throw refusal(`${path} has uncommitted changes`);

  const author = await identity(backend);
  const blob = await objects.write('blob', content);
  const root = (await objects.commit(head.id)).tree;
  const tree = await withFile(objects, root, path.split('/'), blob);
  const commit = { tree, parent: [head.id], author, committer: author, message: `${message}\n` };
  const to = await git.writeCommit({ ...objects.place, commit });
  await backend.updateRefs(
    [{ ref: BRANCHES + head.branch, to, from: head.id }],
    `commit: ${message}`,
  );
  backend.files.write(`${dir}/${path}`, content);
  await git.add({ ...inWorkTree, force: true });
}

async function withFile(
  objects: ObjectStore,
  oid: string | undefined,
  [path, ...below]: string[],
  blob: string,
): Promise<string> {
  const entries = oid === undefined ? [] : (await git.readTree({ ...objects.place, oid })).tree;
  const existing = entries.find((entry) => entry.path === path);
  const entry: git.TreeEntry =
    below.length === 0
      ? { path, type: 'blob', mode: '100644', oid: blob }
      : {
          path,
          type: 'tree',
          mode: '040000',
          oid: await withFile(objects, existing?.oid, below, blob),
        };
  const tree = [...entries.filter((other) => other !== existing), entry];
  return git.writeTree({ ...objects.place, tree });
}
