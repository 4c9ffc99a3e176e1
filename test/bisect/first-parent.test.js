// A search along first parents finds the pull request, and `extend` then finds the commit in it.
import t from 'tap';
import { repoOf } from '../support/graphs.js';
import { hintsIn } from '../support/sandbox.js';

// 2, 3 and 4 are a pull request, which 6 merges. The bug is 3, and 1, 5 and 7 are on main.
const PARENTS = [[], [0], [1], [2], [3], [1], [5, 4], [6]];
const isBad = (n) => [3, 4, 6, 7].includes(n);
const { repo, ids } = repoOf(PARENTS, {
  detail: (n) => ({ files: { state: isBad(n) ? '1' : '0' } }),
});
const TEST = ['grep', '-q', '0', 'state'];
const start = (good) => repo.amalgam('bisect', 'start', '--first-parent', 'main', ids[good]);

for (const words of [TEST, ['--jobs=2', ...TEST], ['--metric', 'cat', 'state']]) {
  t.test(`bisect run ${words.join(' ')}`, async (t) => {
    start(0);
    const text = repo.amalgam('bisect', 'run', ...words);
    t.match(text, /commit is \w+ c6\n[^]*one of the 3 commits merged here/, 'it ends on the merge');
    repo.sh(hintsIn(text)[0]);
    const inside = repo.amalgam('bisect', 'run', ...words);
    t.match(inside, /first bad commit is \w+ c3\n/, 'and after the first hint, on the commit');
  });
}

t.test('by hand, with undo and a replay', async (t) => {
  start(5);
  repo.git('bisect', 'bad');
  const [atMerge, log] = [repo.json('bisect'), repo.git('bisect', 'log')];
  t.hasStrict(atMerge, { culprits: [ids[6]], withinMerge: 3 }, 'JSON tells of the merge');
  repo.amalgam('bisect', 'extend');
  t.equal(repo.id(), atMerge.extension, 'extend checks out what the status has said');
  repo.amalgam('bisect', 'undo');
  t.equal(repo.json('bisect').withinMerge, 3, 'undo goes back to first parents');
  t.equal(repo.git('bisect', 'log'), log, 'and to the log as it was');

  repo.amalgam('bisect', 'extend');
  repo.git('bisect', 'good');
  const inside = repo.json('bisect');
  repo.sh('git bisect log >.git/saved; git bisect reset; git bisect replay .git/saved');
  t.strictSame(repo.json('bisect'), inside, 'a replay is inside the merge too');
  t.match(repo.git('bisect', 'run', ...TEST), `${ids[3]} is the first`, 'plain Git can finish');
});

t.test('a plain commit has nothing inside', async (t) => {
  start(0);
  const result = repo.json(
    'bisect',
    'run',
    '--json',
    'sh',
    '-c',
    `[ $AMALGAM_COMMIT != ${ids[7]} ]`,
  );
  t.strictSame([result.culprits, result.extension], [[ids[7]], null], 'no extension is offered');
});
