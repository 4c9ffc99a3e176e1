// Force-pushes and the branch check in a clone that isomorphic-git made, which has no reflogs.
import * as fs from 'node:fs';
import git from 'isomorphic-git';
import http from 'isomorphic-git/http/node';
import t from 'tap';
import { prePushCheck } from '../../dist/index.js';
import { parentsInLine, repoOf } from '../support/graphs.js';
import { serveOverHttp } from '../support/http.js';
import { identify, NEEDS_OLD_FORMATS, Repo, temporaryFolder } from '../support/sandbox.js';
import { annAndBob, quietly } from './people.js';

/** Cy works with isomorphic-git alone, and has cloned a history that ends in Ann's `key`. */
async function cloned(t) {
  const { remote, ann } = annAndBob();
  quietly(ann, 'add key; git push -q');
  remote.git('config', 'http.receivepack', 'true');
  const url = (await serveOverHttp(t)).url(remote);
  const clone = new Repo(temporaryFolder());
  const place = { fs, http, dir: clone.dir };
  await git.clone({ ...place, url });
  identify(clone, 'Cy').git('config', 'amalgam.branchCheck', 'refuse');
  const repository = await clone.open({ fs, http, backend: 'isomorphic-git' });
  return {
    ann,
    remote,
    clone,
    repository,
    fetch: () => git.fetch(place),
    async commit(name, options) {
      clone.write(name, name);
      await git.add({ ...place, filepath: name });
      return git.commit({ ...place, message: name, ...options });
    },
    /** Gives the verdict, whether or not the push was made. */
    async push(options) {
      let verdict;
      const onPrePush = prePushCheck(repository, { onVerdict: (given) => (verdict = given) });
      await git.push({ ...place, onPrePush, ...options }).catch((error) => {
        if (error.code !== 'UserCanceledError') throw error;
      });
      return verdict;
    },
  };
}

const forced = async (repository) =>
  (await repository.heads()).heads.filter(({ forcePushed }) => forcePushed);
const kinds = ({ branches }) => branches.map(({ kind, ref }) => `${kind} ${ref}`);

t.test("someone else's force-push", NEEDS_OLD_FORMATS, async (t) => {
  const { ann, remote, clone, repository, fetch, commit, push } = await cloned(t);
  await commit('mine');
  quietly(ann, 'git reset -q --hard @~; git push -qf');
  await fetch();
  const viaGit = await (await clone.open()).heads();
  const [head] = await forced(repository);
  t.hasStrict(head.dropped, { lost: 1, mine: 0, newest: [{ subject: 'key' }] }, 'is known');
  t.strictSame(viaGit, await repository.heads(), 'to both backends');
  clone.remove('.git/amalgam/cache');
  t.strictSame(await forced(repository), [head], 'and by no cache');

  const tip = remote.id('main');
  const verdict = await push();
  t.strictSame(
    [verdict.ok, verdict.refusals, kinds(verdict), remote.id('main')],
    [false, [], ['brings-back refs/heads/main'], tip],
    'a push that brings it back is refused',
  );
  t.strictSame(
    kinds(await push({ remoteRef: 'refs/heads/topic' })),
    ['brings-back refs/heads/topic'],
    'as a new branch too',
  );
  clone.git('tag', 'mark');
  const tagged = await repository.checkPush({ remote: 'origin', tags: ['mark'] });
  t.strictSame(kinds(tagged), ['brings-back refs/tags/mark'], 'and as a tag');
  clone.git('config', 'amalgam.branchCheck', 'warn');
  t.hasStrict(await push(), { ok: true, branches: [{ kind: 'brings-back' }] }, 'or only warned of');
});

t.test('my own force-push is no news', NEEDS_OLD_FORMATS, async (t) => {
  const { ann, clone, repository, fetch, commit, push } = await cloned(t);
  const first = await commit('first');
  await push();
  await repository.heads();
  await commit('second', { amend: true });
  t.equal((await repository.heads()).heads.at(-1).relation, 'rewritten', 'nor is my amend');
  t.hasStrict(await push({ force: true }), { ok: true }, 'it passes');
  quietly(ann, 'git pull -q; add later; git push -q');
  await fetch();
  clone.write('.git/refs/heads/old', `${first}\n`);
  t.strictSame(kinds(await push({ ref: 'old' })), [], 'and what it dropped may go elsewhere');
});

t.test('what is not known is not claimed', NEEDS_OLD_FORMATS, async (t) => {
  const { ann, clone, repository, fetch, commit, push } = await cloned(t);
  const line = {
    remoteRef: 'refs/heads/main',
    remoteId: clone.id(),
    localId: await commit('mine'),
  };
  await repository.checkPush({ remote: 'origin', refs: [line] });
  quietly(ann, 'add hers; git push -q');
  await fetch();
  t.strictSame(await forced(repository), [], 'a push that was checked, and never made');
  t.strictSame(kinds(await push({ force: true })), ['drops refs/heads/main'], 'a drop is known');
});

t.test('the rebase of an old branch makes no push read history', NEEDS_OLD_FORMATS, async (t) => {
  const SIZE = 600;
  const { repo: remote, ids } = repoOf(parentsInLine(SIZE));
  remote.sh(`git branch old $(git commit-tree -m old -p ${ids[1]} main^{tree})`);
  const bob = identify(remote.clone(), 'Bob');
  bob.sh('mv .git/objects/pack .git; cat .git/pack/*.pack | git unpack-objects');
  remote.sh('git branch -f old $(git commit-tree -m old -p main main^{tree})');
  bob.git('fetch', '-q');

  const objectsReadByPush = async () => {
    const read = new Set();
    const lstatSync = (path, options) => (read.add(path), fs.lstatSync(path, options));
    const repository = await bob.open({ fs: { ...fs, lstatSync }, backend: 'isomorphic-git' });
    const refs = [{ localId: bob.id(), remoteRef: 'refs/heads/main', remoteId: ids.at(-1) }];
    const verdict = await repository.checkPush({ remote: 'origin', refs, askRemote: false });
    t.hasStrict(verdict, { ok: true, incomplete: null }, 'the push is checked');
    return [...read].filter((path) => /objects\/\w\w\//.test(path)).length;
  };
  const isFew = (count) => count > 0 && count < SIZE / 2;
  bob.commit('mine');
  t.ok(isFew(await objectsReadByPush()), 'it reads a few commits');

  bob.git('rebase', '-qf', '@~');
  t.ok(isFew(await objectsReadByPush()), "also when my commit could be a rebase's copy");
});
