import t from 'tap';
import { secondRelease } from '../support/release.js';
import { hintsIn, Repo, temporaryFolder } from '../support/sandbox.js';

const text = (top, bottom) => `${top}\n2\n3\n4\n5\n6\n7\n8\n${bottom}\n`;

/** A clone on `main`, behind origin, which has changed the top of `shared` there and on `across`. */
function makeClone() {
  const origin = Repo.init();
  origin.commit('base', { shared: text('base', 'base'), other: 'base', spare: 'base', gone: 'x' });
  origin.git('branch', 'across');
  origin.commit('main');
  const clone = origin.clone();
  origin.commit('ahead', { shared: text('moved', 'base'), 'dir/added': 'x' });
  origin.git('switch', '-q', 'across');
  origin.commit('across', { shared: text('moved', 'base') });
  clone.git('fetch', '-q');
  return clone;
}

const CLONE = makeClone();
const EDITS = `echo staged > other; echo new > new; git add other new; echo edited > other; rm gone`;

/** The exit status and the error output, as one text. */
function failure(repo, ...args) {
  const { status, stderr } = repo.tryAmalgam('update', ...args);
  return `${status} ${stderr}`;
}

function snapshot(repo) {
  return repo.sh(`git symbolic-ref -q HEAD || :; git rev-parse HEAD; git for-each-ref; git config -l
    git status --porcelain; git diff; git diff --cached`);
}

t.test('everything goes back', async (t) => {
  const edit = (top, bottom) => `${EDITS}; printf '${text(top, bottom)}' > shared`;
  for (const [name, script, args, changes] of [
    ['a clean fast-forward', ':', [], 'none'],
    ['changes beside the update', `${EDITS}; echo x > later; git add -N later`, [], 'carried'],
    ['changes that merge', edit('base', 'mine'), [], 'carried'],
    ['changes that conflict', edit('mine', 'base'), [], 'conflicted'],
    ['a staged conflict', `${edit('mine', 'base')}; git add shared`, [], 'conflicted'],
    ['discarded changes', edit('mine', 'base'), ['--clean'], 'discarded'],
    ['discarding in place', EDITS, ['--clean', 'main'], 'discarded'],
    ['a new branch', edit('mine', 'base'), ['--merge', 'across'], 'conflicted'],
    ['detaching', EDITS, ['origin/main'], 'carried'],
    ['leaving a detached HEAD', 'git switch -q --detach HEAD~', ['main'], 'none'],
    [
      'a sparse checkout',
      'git sparse-checkout set --no-cone /other; echo 1 > other',
      [],
      'carried',
    ],
  ]) {
    const repo = CLONE.copy();
    repo.sh(script);
    const before = snapshot(repo);
    t.equal(repo.json('update', ...args).changes, changes, `${name}: the changes are ${changes}`);
    const after = snapshot(repo);
    repo.amalgam('update', '--undo', '--dry-run');
    t.equal(snapshot(repo), after, `${name}: a dry run changes nothing`);
    repo.amalgam('update', '--undo');
    t.equal(snapshot(repo), before, name);
  }
});

t.test('a conflict names it, and it works once', async (t) => {
  const repo = CLONE.copy();
  repo.write('shared', text('mine', 'base'));
  const before = snapshot(repo);
  const [undo] = hintsIn(repo.tryAmalgam('update').stdout);
  repo.git('reset', '-q', '--hard');
  repo.amalgam('update');
  repo.sh(undo);
  t.equal(snapshot(repo), before, 'also after a reset, and an update that did nothing');
  t.match(failure(repo, '--undo'), /^1 .*no update to undo/, 'there is no second step back');
  t.equal(repo.tryAmalgam('update', '--undo', 'main').status, 2, 'it takes no revision');
});

t.test('work done since is never lost', async (t) => {
  for (const [name, first, since, reason] of [
    ['a commit', ':', 'git commit -q --allow-empty -m since', /HEAD has moved/],
    ['an edit', ':', 'echo since >> shared', /"shared" has been edited/],
    ['a staged edit', ':', 'echo 1 > shared; git add shared; git restore -Ws@ shared', /edited/],
    ['a resolution', 'echo mine > shared', 'echo both > shared', /"shared" has been edited/],
    ['a new file', 'echo 1 > new; git add new', 'echo since > new', /"new" would be overwritten/],
    [
      'an edit that Git was told to overlook',
      ':',
      'git update-index --assume-unchanged shared; echo 1 > shared',
      /shared/,
    ],
  ]) {
    const repo = CLONE.copy();
    repo.sh(first);
    repo.tryAmalgam('update', ...(name === 'a new file' ? ['--clean'] : []));
    repo.sh(since);
    const before = [snapshot(repo), repo.read('shared')];
    t.match(failure(repo, '--undo'), new RegExp(`^1 [^]*${reason.source}`), `${name} is refused`);
    t.strictSame([snapshot(repo), repo.read('shared')], before, `${name} stays`);
  }

  const repo = CLONE.copy();
  const start = repo.id();
  repo.amalgam('update');
  repo.sh('echo staged > spare; git add spare; echo since > spare; echo since >> shared');
  const [setAside] = hintsIn(repo.tryAmalgam('update', '--undo').stderr);
  const copy = repo.copy();
  copy.sh(setAside);
  t.strictSame([copy.id(), copy.git('show', 'stash:spare')], [start, 'since'], 'the hint keeps it');
  repo.sh('git restore shared; git amalgam update --undo');
  t.strictSame(
    [repo.id(), repo.git('show', ':spare'), repo.read('spare')],
    [start, 'staged', 'since\n'],
    'edits to other files stay',
  );

  const switched = CLONE.copy();
  switched.amalgam('update', 'across');
  switched.git('worktree', 'add', '-q', temporaryFolder(), 'main');
  t.match(failure(switched, '--undo'), /^1 .*checked out at/, 'another worktree keeps its branch');
});

t.test('of two at once, one undoes it', async (t) => {
  const repo = CLONE.copy();
  repo.sh(EDITS);
  const before = snapshot(repo);
  const api = await repo.open();
  await Promise.all([api.update(), api.update()]);
  const results = await Promise.allSettled([1, 2].map(() => api.update({ undo: true })));
  t.strictSame(
    [results.map(({ status }) => status).sort(), snapshot(repo)],
    [['fulfilled', 'rejected'], before],
    'the other is refused',
  );
});

t.test('--check sees edits inside a submodule', async (t) => {
  const repo = CLONE.copy();
  repo.sh(`git submodule -q add ${CLONE.dir} sub; git commit -qm sub; git branch side`);
  repo.sh('git config submodule.sub.ignore all; echo x > sub/untracked');
  t.equal(repo.tryAmalgam('update', '--check', 'side').status, 0, 'an untracked file is no edit');
  repo.write('sub/other', 'edited');
  const refused = failure(repo, '--check', 'main');
  t.match(refused, /^1 .*submodule "sub"/, 'an edit is refused');
  t.match(repo.sh(hintsIn(refused)[0]), /\+edited/, 'and the hint shows it');
  repo.sh('git amalgam update main; git amalgam update --undo');
  t.equal(repo.read('sub/other'), 'edited', 'without --check it is left alone');
});

t.test('an update that the second release made', async (t) => {
  const { cli } = secondRelease();
  const stopping = `echo mine > shared; git commit -qam mine; git update-ref -m 'fetch: fast-forward' refs/remotes/origin/main HEAD^
    git update-ref -m 'fetch: forced-update' refs/remotes/origin/main origin/across; ${EDITS}`;
  for (const [name, script, args, output] of [
    ['a conflict', `${EDITS}; echo mine > shared`, [], /changes conflict/],
    ['a rebase that stopped', stopping, ['--onto', 'origin/main'], /has stopped/],
  ]) {
    const repo = CLONE.copy();
    repo.sh(script);
    const before = snapshot(repo);
    t.match(repo.run(process.execPath, [cli, 'update', ...args]).text, output, `it leaves ${name}`);
    repo.amalgam('update', '--undo');
    t.equal(snapshot(repo), before, `${name} is undone`);
  }
});
