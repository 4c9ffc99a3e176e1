// Other programs that the hooks and the output must get along with.
import { readdirSync } from 'node:fs';
import t from 'tap';
import { Repo, ROOT, team, temporaryFolder } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

t.test('the scripts', needs('shellcheck', 'dash', 'bash', 'zsh'), async (t) => {
  const project = new Repo(ROOT);
  const scripts = [
    ...readdirSync(`${ROOT}/hooks`).map((name) => `hooks/${name}`),
    'examples/ci-job.sh',
    '.ci/run',
  ];
  t.matchStrict(
    project.run('shellcheck', ['-x', ...scripts]),
    { status: 0 },
    'shellcheck finds nothing',
  );
  const { ann, bob, A, B } = team((first, commits) => first.git('tag', 'v1', commits.A));
  ann.sh(`git tag -f v1 ${B}; git push -q origin +v1`);
  const input = `v1 ${A} refs/tags/v1 ${B}\n`;
  for (const shell of ['dash', 'bash', 'zsh']) {
    t.matchStrict(
      bob.run(shell, ['-eu', '.git/hooks/pre-push', 'origin'], { input }),
      { status: 1, stderr: /obsolete/ },
      shell,
    );
  }
});

t.test('git-lfs still uploads its objects', needs('git-lfs'), async (t) => {
  const remote = Repo.init('--bare');
  const repo = Repo.init();
  repo.sh(
    `git remote add origin file://${remote.dir}; git lfs install --local; git lfs track '*.bin'; git add .gitattributes`,
  );
  const original = repo.read('.git/hooks/pre-push');
  repo.installed().commit('large', { 'large.bin': 'large content' });
  repo.sh('git tag v1; git push -q origin main v1');
  t.equal(remote.sh('cat lfs/objects/*/*/*'), 'large content', 'the remote has the content');
  repo.amalgam('uninstall');
  t.equal(repo.read('.git/hooks/pre-push'), original, 'uninstall leaves its hook as it was');
});

t.test('on a terminal: colour and the pager', needs('script'), async (t) => {
  const repo = Repo.init();
  repo.commit('first');
  const onTerminal = (env) =>
    repo.with({ TERM: 'xterm', ...env }).must('script', ['-qec', 'git amalgam log', '/dev/null']);
  t.match(onTerminal({ GIT_PAGER: 'cat' }), '\x1b[33m', 'ids are yellow');
  t.notMatch(onTerminal({ GIT_PAGER: 'cat', NO_COLOR: '1' }), '\x1b', 'but not under NO_COLOR');
  repo.git('config', 'core.pager', 'sed s/^/paged:/');
  t.match(onTerminal({}), /^paged:.*first/, 'the pager gets the output');
});

t.test('Graphviz draws any subject as it is', needs('dot'), async (t) => {
  const repo = Repo.init();
  repo.commit('a "quote" \\N &lt; <b>\\');
  const svg = repo.must('dot', ['-Tsvg'], { input: repo.amalgam('log', '--dot') });
  t.match(
    svg,
    'a &quot;quote&quot; \\N &amp;lt; &lt;b&gt;\\<',
    'quotes, escapes and markup stay text',
  );
});

t.test('zsh completion', needs('zsh'), async (t) => {
  const script = `compdef() { :; }; compadd() { shift; print -r -- "$@"; }; eval "$(git-amalgam completion zsh)"
    words=(git-amalgam bisect ''); CURRENT=3; _git-amalgam`;
  t.match(
    new Repo(temporaryFolder()).must('zsh', ['-fc', script]),
    /^start good bad skip .*reset .*--json$/,
    'offers the subcommands and flags',
  );
});
