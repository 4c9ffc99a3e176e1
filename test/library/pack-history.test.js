// Walks, merge bases and diffs without the executable, against Git and against naive answers.
import t from 'tap';
import { ObjectReader } from '../../dist/git/isomorphic/objects/reader.js';
import { commitsOnlyIn, mergeBase } from '../../dist/git/isomorphic/objects/walk.js';
import { openBackend } from '../../dist/git/open.js';
import {
  ancestorSets,
  EPOCH,
  parentsInLine,
  randomGraph,
  range,
  repoOf,
  ROUNDS,
  seeded,
} from '../support/graphs.js';

async function bothOn(parents, options) {
  const made = repoOf(parents, { ...options, init: ['--object-format=sha1'] });
  const { backend: git } = await openBackend({ dir: made.repo.dir, backend: 'git' });
  const { storage, host, cancellation } = git;
  const folders = [made.repo.path('.git/objects')];
  const ours = new ObjectReader({ storage, host, cancellation, folders, boundary: new Set() });
  return { ...made, git, ours };
}

async function walked(backend, tips, excluded) {
  const visits = [];
  await backend.walk(tips, excluded, (...visit) => void visits.push(visit));
  return visits;
}

/** A history that is only in memory, and that notes which commits are read. */
function readerOf(parents, timeOf) {
  const touched = new Set();
  const read = async (id) => {
    touched.add(id);
    return { id, time: timeOf(Number(id)), parents: parents[id].map(String) };
  };
  return { read, touched };
}

t.test('walks and merge bases are as Git gives them, in its order', async (t) => {
  const random = seeded(1);
  // Many commits share a date, so that ties must be broken alike.
  const dateOf = (i) => EPOCH + Math.floor(i / 4);
  const { ids, git, ours } = await bothOn(randomGraph(random, 80), { dateOf });
  const some = (most) => range(random.below(most + 1)).map(() => random.pick(ids));
  for (let round = 0; round < 15 * ROUNDS; round++) {
    const [tips, excluded] = [[random.pick(ids), ...some(2)], some(3)];
    const expected = await walked(git, tips, excluded);
    t.strictSame(await walked(ours, tips, excluded), expected, `walk ${round}`);
    const pair = [random.pick(ids), random.pick(ids)];
    t.equal(await ours.mergeBase(...pair), await git.mergeBase(...pair), `merge base ${round}`);
  }
  const absent = '1'.repeat(40);
  t.strictSame(
    await walked(ours, [absent, ids[3]], [absent]),
    await walked(git, [ids[3]], []),
    'a walk passes over missing ids',
  );
  await t.rejects(ours.mergeBase(absent, ids[3]), { code: 'unreadable' }, 'a merge base does not');
  for (const steps of ['~', '^', '~2^2', '^^', '^0', '~0', '^3', '~99', '^2~1^']) {
    const expected = await Promise.all(ids.slice(-4).map((id) => git.resolve(id + steps)));
    const found = await Promise.all(ids.slice(-4).map((id) => ours.stepBack(id, steps)));
    t.strictSame(found, expected, `the steps ${steps}`);
  }
});

t.test('dates at random change no answer', async (t) => {
  const wrong = [];
  for (let seed = 0; seed < 500 * ROUNDS; seed++) {
    const random = seeded(seed);
    const parents = randomGraph(random, 40);
    const times = parents.map(() => random.below(20));
    const { read } = readerOf(parents, (commit) => times[commit]);
    const below = ancestorSets(parents);
    const [a, b] = [random.below(40), random.below(40)];

    const only = (await commitsOnlyIn(read, [`${a}`], [`${b}`])).map(({ id }) => Number(id));
    const expected = [...below[a]].filter((commit) => !below[b].has(commit));
    if (only.sort().join() !== expected.sort().join()) wrong.push(`walk, seed ${seed}`);

    const common = [...below[a]].filter((commit) => below[b].has(commit));
    const best = common.filter((one) => !common.some((x) => x !== one && below[x].has(one)));
    const base = await mergeBase(read, `${a}`, `${b}`);
    const isBest = base === null ? best.length === 0 : best.includes(Number(base));
    if (!isBest) wrong.push(`merge base, seed ${seed}`);
  }
  t.strictSame(wrong, [], 'each agrees with the naive one');
});

t.test('a question about the top of a long history reads only the top', async (t) => {
  const parents = [...parentsInLine(5000), [4990]];
  const [forBase, forWalk] = range(2).map(() => readerOf(parents, (commit) => commit));
  t.equal(await mergeBase(forBase.read, '5000', '4999'), '4990', 'the merge base is found');
  t.equal(forBase.touched.size, 12, 'with one commit read below it');
  t.equal((await commitsOnlyIn(forWalk.read, ['4999'], ['5000'])).length, 9, 'the range is found');
  t.ok(forWalk.touched.size < 120, 'with about a hundred read below it');
});

t.test('changed files are as Git gives them', async (t) => {
  const random = seeded(2);
  // A file and a folder of one name sort apart, with `a.c` between them.
  const PATHS = ['a', 'a.c', 'a/b', 'a/b/c', 'a0', 'b/a', 'b/é', 'b-c/d'];
  const change = () => [random.pick(PATHS), random.chance(0.3) ? null : `${random.below(3)}`];
  const detail = () => ({ files: Object.fromEntries(range(3).map(change)) });
  const { repo, ids, git, ours } = await bothOn(randomGraph(random, 60 * ROUNDS), { detail });
  const blob = repo.git('hash-object', '-w', '.git/HEAD');
  for (const entry of [`100644,${blob}`, `100755,${blob}`, `160000,${ids[0]}`]) {
    repo.git('update-index', '--add', '--cacheinfo', `${entry},z`);
    ids.push(repo.commit('another kind of file'));
  }
  t.strictSame(await ours.changedFiles(ids), await git.changedFiles(ids), 'of every commit');

  const within = (lists) =>
    lists.map((files) => files.filter(({ path }) => /^a\/b(\/|$)/.test(path)));
  const expected = await git.changedFiles(ids, ['a/b']);
  t.strictSame(within(await ours.changedFiles(ids, ['a/b'])), expected, 'under one path');
  for (const path of ['a', 'a/b', 'b/é'])
    t.strictSame(await ours.findFile(ids, path), await git.findFile(ids, path), `finding ${path}`);
});
