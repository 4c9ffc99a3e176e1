import t from 'tap';
import { UPDATE_TABLE } from '../../dist/model/update/table.js';
import { hintsIn, Repo, temporaryFolder } from '../support/sandbox.js';

const text = (top, bottom) => `${top}\n2\n3\n4\n5\n6\n7\n8\n${bottom}\n`;

/** On `main`. `ahead` descends from it and `across` doesn't; both change the top of `shared`. */
function makeHistory() {
  const repo = Repo.init();
  repo.commit('base', { shared: text('base', 'base'), other: 'base' });
  repo.git('switch', '-qc', 'across');
  repo.commit('across', { shared: text('moved', 'base'), 'dir/added': 'x' });
  repo.git('switch', '-q', 'main');
  repo.commit('main');
  repo.git('switch', '-qc', 'ahead');
  repo.commit('ahead', { shared: text('moved', 'base'), 'dir/added': 'x' });
  repo.git('switch', '-q', 'main');
  return repo;
}

const HISTORY = makeHistory();
const history = () => HISTORY.copy();

function makeDirty(repo) {
  repo.sh('echo staged > other; echo new > new; git add other new; echo edited > other');
  repo.write('shared', text('base', 'edited'));
}

/** The exit status and all output, as one text. */
const summary = ({ status, text }) => `${status} ${text}`;

function snapshot(repo) {
  return repo.sh(
    'git symbolic-ref HEAD; git for-each-ref; git status --porcelain; git diff; git diff --cached',
  );
}

t.test('each row of the table, on real work trees', async (t) => {
  const flagSets = [[], ['check'], ['clean'], ['merge'], ['check', 'clean'], ['clean', 'merge']];
  const walked = new Set();
  const repo = history();
  const api = await repo.open();
  repo.write('untracked', 'mine');
  for (const flags of flagSets) {
    for (const [dirty, rev] of [
      [false, 'across'],
      [true, 'ahead'],
      [true, 'across'],
    ]) {
      const row = UPDATE_TABLE.find(({ applies }) =>
        applies({ flags, dirty, linear: rev === 'ahead' }),
      );
      walked.add(row);
      const outcome = row.cells[3];
      const name = `[${flags}] ${dirty ? 'dirty' : 'clean'} to ${rev}: ${outcome}`;
      repo.sh('git switch -qf main; git stash clear');
      if (dirty) makeDirty(repo);
      const before = snapshot(repo);
      const options = { rev, ...Object.fromEntries(flags.map((flag) => [flag, true])) };
      const attempt = (dryRun) => api.update({ ...options, dryRun }).catch((error) => error);
      const planned = await attempt(true);
      t.equal(snapshot(repo), before, `${name}: a dry run changes nothing`);
      const result = await attempt(false);
      t.strictSame(
        [planned.code, planned.changes, repo.read('untracked')],
        [result.code, result.changes, 'mine'],
        `${name}: the dry run foretold it, and an untracked file stays`,
      );

      if (!outcome.startsWith('update')) {
        t.strictSame(
          [result.code, snapshot(repo)],
          [outcome === 'usage error' ? 'usage' : 'refused', before],
          name,
        );
        continue;
      }
      const carried = outcome.includes('carrying');
      t.strictSame(
        [
          repo.git('branch', '--show-current'),
          repo.read('shared'),
          repo.read('other'),
          repo.git('show', ':other'),
          repo.read('new'),
        ],
        [
          rev,
          text('moved', carried ? 'edited' : 'base'),
          ...(carried ? ['edited\n', 'staged', 'new\n'] : ['base', 'base', null]),
        ],
        name,
      );
      if (!outcome.includes('discarding'))
        t.equal(repo.id('stash'), null, `${name}: no stash entry is left`);
      else
        t.strictSame(
          [`${result.stash}:other`, `${result.stash}^2:other`].map((path) =>
            repo.git('show', path),
          ),
          ['edited', 'staged'],
          `${name}: the stash entry has both versions`,
        );
    }
  }
  t.equal(walked.size, UPDATE_TABLE.length, 'every row was tried');
  const printed = repo.amalgam('help', 'update').replace(/ +/g, ' ');
  for (const { cells } of UPDATE_TABLE)
    t.match(printed, cells.join(' '), `help has the row "${cells[3]}"`);
});

t.test('carried changes that conflict are kept', async (t) => {
  const repo = history();
  repo.write('shared', text('mine', 'base'));
  const refused = repo.tryAmalgam('update', 'across');
  t.equal(refused.status, 1, 'across branches they are refused');
  const carried = repo.run('sh', ['-c', hintsIn(refused.stderr, /carry/)[0]]);
  t.match(
    summary(carried),
    /^1 [^]*conflict[^]*stash@\{0\}/,
    'the hint carries them, and names the entry',
  );
  t.match(repo.read('shared'), '<<<<<<<', 'the file shows the conflict');
  t.equal(
    `${repo.git('show', 'stash@{0}:shared')}\n`,
    text('mine', 'base'),
    'the entry has my version',
  );
  t.match(
    summary(repo.tryAmalgam('update', '-C', 'main')),
    /^1 [^]*unresolved/,
    'the next update waits',
  );
});

t.test('untracked files are never overwritten', async (t) => {
  for (const [name, script, path] of [
    ['a file', 'mkdir dir; echo mine > dir/added', 'dir/added'],
    [
      'an ignored file',
      'mkdir dir; echo mine > dir/added; git config core.excludesFile .git/x; echo dir > .git/x',
      'dir/added',
    ],
    ['a file where a folder goes', 'echo mine > dir', 'dir'],
    [
      'a folder where a deleted file comes back',
      'rm other; mkdir other; echo mine > other/file',
      'other/file',
    ],
    ['a file that is no longer tracked', 'git rm -q --cached other; echo mine > other', 'other'],
  ]) {
    const repo = history();
    repo.sh(script);
    t.match(
      summary(repo.tryAmalgam('update', '-C', 'ahead')),
      new RegExp(`^1 .*"${path}" would be overwritten`),
      name,
    );
    t.strictSame(
      [repo.read(path), repo.git('branch', '--show-current')],
      ['mine\n', 'main'],
      `${name} stays`,
    );
  }
});

t.test('what stands in the way', async (t) => {
  const repo = history();
  const refusedThenHinted = (name, reason, ...args) => {
    const head = repo.id();
    const { status, stderr } = repo.tryAmalgam('update', ...args);
    t.match(stderr, reason, `${name} is named`);
    t.strictSame([status, repo.id()], [1, head], `${name} stops it`);
    repo.sh(hintsIn(stderr)[0]);
  };
  repo.git('bisect', 'start');
  refusedThenHinted('a bisection', /git bisect/, 'ahead');
  repo.git('merge', '-q', '--no-commit', 'across');
  refusedThenHinted('a merge', /git merge/, '-C');
  repo.git('-c', 'sequence.editor=echo break >', 'rebase', '-qi', 'HEAD');
  refusedThenHinted('a rebase', /git rebase/);
  repo.write('dir/added', 'mine');
  refusedThenHinted('an untracked file', /untracked/, 'ahead');
  repo.git('worktree', 'add', '-q', temporaryFolder(), 'ahead');
  refusedThenHinted('another worktree', /checked out at/, 'ahead');
  const stray = repo.commit('on no branch');
  refusedThenHinted('commits left behind', /1 commit that only/, '-C', 'main');
  refusedThenHinted('no branch', /detached/);
  t.strictSame(
    [repo.git('branch', '--show-current'), repo.id(`saved-${stray.slice(0, 7)}`)],
    ['main', stray],
    'the hints lead to a branch, and keep the stray commit',
  );
  repo.amalgam('update', 'max(roots(all()))');
  t.strictSame(
    [repo.git('branch', '--show-current'), repo.id()],
    ['', repo.id('main~')],
    'a revset detaches',
  );
});

t.test('as far forward as possible, and never sideways', async (t) => {
  const origin = history();
  const repo = origin.clone().installed();
  const [near, far] = [origin.clone(), origin.clone()];
  far
    .with({ GIT_COMMITTER_DATE: '2090-01-01T00:00:00Z' })
    .commit('tipmost, but without the upstream');
  origin.commit('upstream');
  near.git('pull', '-q');
  const best = near.commit('on top of the upstream');
  repo.sh(
    `git remote add near ${near.dir}; git remote add far ${far.dir}; git fetch -q --all; echo edit > other`,
  );
  repo.sh('for name in near far; do git config --add amalgam.followRemote $name; done');
  for (const round of ['moves', 'stays']) {
    const { stdout, stderr } = repo.tryAmalgam('update');
    t.match(
      stdout,
      new RegExp(
        `^updated to "${best.slice(0, 7)}: on top of the upstream"\n[^]*1 other head for branch "main"`,
      ),
      round,
    );
    t.strictSame(
      [stderr, repo.id(), repo.read('other')],
      ['', best, 'edit\n'],
      `it ${round} on the tip that has the upstream`,
    );
  }
  repo.sh('git reset -q --hard HEAD~2; git branch --unset-upstream');
  t.equal(repo.json('update').id, far.id(), 'with no upstream, the tipmost');
  repo.amalgam('update', 'across');
  t.equal(
    repo.git('rev-parse', '--abbrev-ref', '@{u}'),
    'origin/across',
    'a name that only a remote has',
  );
});

t.test('only onto followed remotes, unless one is named', async (t) => {
  const origin = history();
  const repo = origin.clone();
  const colleague = origin.clone();
  const [start, unreviewed] = [repo.id(), colleague.commit('unreviewed')];
  colleague.git('branch', 'idea');
  repo.git('remote', 'add', '-f', 'colleague', colleague.dir);
  const api = await repo.open();
  const wouldTake = async (options) => (await api.update({ ...options, dryRun: true })).ref;

  repo.sh(hintsIn(repo.amalgam('update'))[0]);
  t.equal(repo.id(), start, 'neither it nor its first hint takes the commit');
  for (const key of ['branch.main.pushRemote', 'remote.pushDefault', 'amalgam.followRemote']) {
    repo.git('config', key, 'colleague');
    t.equal(await wouldTake(), 'colleague/main', key);
    repo.git('config', '--unset', key);
  }
  await t.rejects(
    wouldTake({ rev: 'idea' }),
    { code: 'refused', message: /no followed remote/ },
    'nor its branch',
  );
  t.equal(
    await wouldTake({ rev: 'idea', from: 'colleague' }),
    'colleague/idea',
    'unless it is named',
  );
  await t.rejects(
    wouldTake({ from: 'colleage' }),
    /did you mean "colleague"/,
    'a slip in its name',
  );
  t.match(
    repo.amalgam('update', '--from', 'colleague'),
    /^from colleague\/main$/m,
    '--from names the ref',
  );
  t.equal(repo.id(), unreviewed, 'and takes it');
});

t.test('each refusal of --from has a hint that leads there', async (t) => {
  const upstream = history();
  const repo = upstream.clone('--origin=fork', '--branch=across');
  repo.git('branch', '-q', '--no-track', 'ahead', 'fork/main');
  const elsewhere = repo.tryAmalgam('update', '--from=fork', 'ahead');
  t.equal(elsewhere.status, 2, 'a branch that is not checked out');
  repo.sh(hintsIn(elsewhere.stderr)[0]);
  t.strictSame(
    [repo.git('branch', '--show-current'), repo.id()],
    ['ahead', upstream.id('ahead')],
    'is switched to and moved',
  );

  upstream.git('branch', 'new');
  const unfetched = repo.tryAmalgam('update', '--from=fork', 'new');
  t.match(summary(unfetched), /^2 .*no branch "new" has been fetched from fork/, 'a new branch');
  repo.sh(`${hintsIn(unfetched.stderr)[0]}; git amalgam update --from=fork new`);
  t.equal(repo.git('branch', '--show-current'), 'new', 'is fetched and taken');
});
