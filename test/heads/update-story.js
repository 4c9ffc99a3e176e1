// Ann leaks a key and purges it, while Bob has work on top.
import { Repo } from '../support/sandbox.js';

/** Defines `commit NAME...` for a script: one commit for each name, which adds a file of that name. */
const COMMIT = 'commit() { for f; do echo "$f" >"$f"; git add "$f"; git commit -qm "$f"; done; }';

/** Runs a script without the hooks. */
export function act(repo, script) {
  return repo.with({ AMALGAM_SKIP: '1' }).sh(`${COMMIT}\n${script}`);
}

export function cloneFor(name, remote, ...flags) {
  const email = `${name.toLowerCase()}@example.com`;
  return remote.clone('-c', `user.name=${name}`, '-c', `user.email=${email}`, ...flags);
}

export function subjects(repo, revisions = 'HEAD') {
  return repo
    .git('log', '--reverse', '--topo-order', '--format=%s', revisions)
    .split('\n')
    .join(' ');
}

let original;

/** `main` is `one two key after` on the remote and in both clones. Bob has the hooks. */
export function leaked() {
  if (original === undefined) {
    const remote = Repo.init('--bare');
    const ann = cloneFor('Ann', remote);
    act(ann, 'commit one two key after; git push -qu origin main');
    original = { remote, ann, bob: cloneFor('Bob', remote).installed(), key: ann.id('HEAD^') };
  }
  const [remote, ann, bob] = [original.remote, original.ann, original.bob].map((it) => it.copy());
  for (const clone of [ann, bob]) clone.git('remote', 'set-url', 'origin', remote.dir);
  /** Ann takes `key` out of `main`, runs `more`, and pushes. */
  const purge = (more = '') =>
    act(ann, `git rebase -q --onto ${original.key}^ ${original.key} main\n${more}\ngit push -qf`);
  return { remote, ann, bob, key: original.key, purge };
}
