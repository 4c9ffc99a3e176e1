// With Debian's git-lfs, shellcheck, dash, zsh, busybox, graphviz and script.
import { readdirSync } from 'node:fs';
import t from 'tap';
import { Repo, ROOT, team, temporaryFolder } from '../support/sandbox.js';
import { withCountedNode } from '../support/spy.js';

t.test('the scripts', async (t) => {
  const project = new Repo(ROOT);
  const scripts = [
    ...readdirSync(`${ROOT}/hooks`).map((name) => `hooks/${name}`),
    'examples/ci-job.sh',
    '.ci/run',
    '.ci/new-git',
  ];
  t.match(project.run('shellcheck', ['-x', ...scripts]), { status: 0 });
  const { ann, bob, A, B, C } = team((first, commits) => first.git('tag', 'v1', commits.A));
  ann.sh(`git tag -f v1 ${B}; git push -q origin +v1`);
  const input = `v1 ${A} refs/tags/v1 ${B}\n`;
  for (const shell of ['dash', 'bash', 'zsh']) {
    t.match(
      bob.run(shell, ['-eu', '.git/hooks/pre-push', 'origin'], { input }),
      { status: 1, stderr: /obsolete/ },
      shell,
    );
  }
  const { repo, starts } = withCountedNode(bob);
  const mine = bob.commit('mine');
  for (const shell of [
    ['dash'],
    ['bash', '--posix'],
    ['zsh', '--emulate', 'sh'],
    ['busybox', 'sh'],
  ]) {
    const launch = (args, options) =>
      repo.must(shell[0], [...shell.slice(1), '.git/amalgam/run', 'hook', ...args], options);
    launch(['post-commit']);
    launch(['post-merge', '0']);
    launch(['pre-push', 'origin'], { input: `HEAD ${mine} refs/heads/main ${C}\n` });
    t.equal(starts(), 1, `under ${shell[0]}, Node has started only for the first merge`);
  }
});

t.test('git-lfs still uploads its objects', async (t) => {
  const remote = Repo.init('--bare');
  const repo = Repo.init();
  repo.sh(
    `git remote add origin file://${remote.dir}; git lfs install --local; git lfs track '*.bin'; git add .gitattributes`,
  );
  const original = repo.read('.git/hooks/pre-push');
  repo.installed().commit('large', { 'large.bin': 'large content' });
  repo.sh('git tag v1; git push -q origin main v1');
  t.equal(remote.sh('cat lfs/objects/*/*/*'), 'large content');
  repo.amalgam('uninstall');
  t.equal(repo.read('.git/hooks/pre-push'), original);
});

t.test('on a terminal: colour and the pager', async (t) => {
  const repo = Repo.init();
  repo.commit('first');
  const onTerminal = (env) =>
    repo.with({ TERM: 'xterm', ...env }).must('script', ['-qec', 'git amalgam log', '/dev/null']);
  t.match(onTerminal({ GIT_PAGER: 'cat' }), '\x1b[33m');
  t.notMatch(onTerminal({ GIT_PAGER: 'cat', NO_COLOR: '1' }), '\x1b');
  repo.git('config', 'core.pager', 'sed s/^/paged:/');
  t.match(onTerminal({}), /^paged:.*first/);
});

t.test('Graphviz draws any subject as it is', async (t) => {
  const repo = Repo.init();
  repo.commit('a "quote" \\N &lt; <b>\\');
  const svg = repo.must('dot', ['-Tsvg'], { input: repo.amalgam('log', '--dot') });
  t.match(svg, 'a &quot;quote&quot; \\N &amp;lt; &lt;b&gt;\\<');
});

t.test('zsh completion', async (t) => {
  const script = `compdef() { :; }; compadd() { shift; print -r -- "$@"; }; eval "$(git-amalgam completion zsh)"
    words=(git-amalgam bisect ''); CURRENT=3; _git-amalgam`;
  t.match(
    new Repo(temporaryFolder()).must('zsh', ['-fc', script]),
    /^start good bad skip .*reset .*--json$/,
  );
});
