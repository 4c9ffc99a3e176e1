import * as fs from 'node:fs';
import t from 'tap';
import { CLI, hintsIn, PLAIN_PATH, Repo, ROOT, team, temporaryFolder } from '../support/sandbox.js';

const HUSKY = `${ROOT}/node_modules/husky/bin.js`;
const REFUSED = { status: 1, stderr: /push refused/ };

/** Bob has no hooks yet, and `git push origin +v1` is a push that ours would refuse. */
function unprotected() {
  const { remote, ann, B } = team((first, { A }) => first.amalgam('tags', 'set', 'v1', A));
  const bob = remote.clone();
  ann.amalgam('tags', 'set', '-f', 'v1', B);
  ann.git('push', '-q', 'origin', 'main', '+v1');
  return () => bob.copy();
}
const newClone = unprotected();
const stalePush = (repo) => repo.tryGit('push', '--dry-run', 'origin', '+v1');
const goodPush = (repo) =>
  repo.tryGit('push', '-q', '--dry-run', 'origin', 'HEAD:refs/heads/topic');

/** Names, modes, links and bytes. */
function contents(repo, ...paths) {
  const describe = (path) => {
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory())
      return fs.readdirSync(path).map((name) => [name, describe(`${path}/${name}`)]);
    return (
      stats && [
        stats.mode,
        stats.isSymbolicLink() ? fs.readlinkSync(path) : fs.readFileSync(path, 'latin1'),
      ]
    );
  };
  return JSON.stringify(
    paths.map((path) => describe(repo.path(path))),
    null,
    1,
  );
}
const setup = (repo) =>
  contents(repo, '.git/hooks', '.git/config', '.git/info/attributes') + repo.refs();

t.test('plain hooks', async (t) => {
  const repo = newClone();
  const before = setup(repo);
  const absent = repo.tryAmalgam('install', '--check');
  t.matchStrict(
    absent,
    { status: 1, stderr: /pre-push is not installed/ },
    'the check names a missing hook',
  );
  repo.sh(hintsIn(absent.stderr)[0]);
  for (const name of fs.readdirSync(repo.path('.git/hooks'))) {
    t.equal(
      repo.read(`.git/hooks/${name}`).replace(' (made this file)', ''),
      fs.readFileSync(`${ROOT}/hooks/${name}`, 'utf8'),
      name,
    );
  }
  const installed = setup(repo);
  t.equal(setup(repo.installed()), installed, 'safe to repeat');
  t.matchStrict(stalePush(repo), REFUSED, 'a stale push is refused');
  const tree = new Repo(temporaryFolder());
  repo.git('worktree', 'add', '-q', '--detach', tree.dir);
  t.equal(tree.tryAmalgam('install', '--check').status, 0, 'in a linked worktree');
  fs.chmodSync(repo.path('.git/hooks/post-merge'), 0o644);
  t.matchStrict(
    repo.tryAmalgam('install', '--check'),
    { status: 1, stderr: /not executable/ },
    'the check notices a hook that is switched off',
  );
  tree.amalgam('uninstall');
  t.equal(setup(repo), before, 'uninstall undoes all, from any worktree');
  t.matchStrict(
    repo.installed('--hooks', 'pre-push', '--no-track-tags').json('tags'),
    [{ name: 'v1', live: [/[^0]/] }],
    'no tag looks removed',
  );
  t.strictSame(
    [fs.readdirSync(repo.path('.git/hooks')), repo.refs('refs/amalgam')],
    [['pre-push'], ''],
    'only what was asked for is set up',
  );
  t.equal(repo.tryAmalgam('install', '--check').status, 0, 'and the check wants no more');
  t.matchStrict(
    repo.tryAmalgam('install', '--hooks', 'pre-psuh'),
    {
      status: 2,
      stderr: /did you mean "pre-push"/,
    },
    'a misspelt hook gets a suggestion',
  );
});

const RECORD = 'echo "$1" > .git/seen; cat >> .git/seen';
const EXISTING = {
  'a script that exits': (repo, path) =>
    repo.write(path, `#!/bin/sh -eu\n${RECORD}\nexit 0`, 0o700),
  'a bash script with stray bytes': (repo, path) =>
    repo.write(
      path,
      Buffer.from(`#!/usr/bin/env bash\n# caf\xe9\nset -euo pipefail\n${RECORD}\n`, 'latin1'),
      0o755,
    ),
  'a script with no #! line': (repo, path) => repo.write(path, `${RECORD}\n`, 0o755),
  'another language': (repo, path) =>
    repo.write(
      path,
      `#!/usr/bin/env node\nconst fs = require('fs');\nfs.writeFileSync('.git/seen', process.argv[2] + '\\n' + fs.readFileSync(0));\n`,
      0o755,
    ),
  'a link': (repo, path) => {
    repo.write('scripts/hook', `#!/bin/sh\n${RECORD}\n`, 0o755);
    repo.sh(`mkdir .git/hooks; ln -s ../../scripts/hook ${path}`);
  },
};
for (const [name, create] of Object.entries(EXISTING)) {
  t.test(`beside ${name}`, async (t) => {
    const repo = newClone();
    create(repo, '.git/hooks/pre-push');
    const before = setup(repo) + contents(repo, 'scripts');
    goodPush(repo);
    const expected = repo.read('.git/seen');
    repo.remove('.git/seen');
    repo.installed().installed();
    t.strictSame(
      [goodPush(repo).text, repo.read('.git/seen')],
      ['', expected],
      'it keeps its arguments and input',
    );
    t.match(
      expected,
      /^origin\nHEAD \w+ refs\/heads\/topic 0+\n$/,
      'which name the remote and the ref',
    );
    t.matchStrict(stalePush(repo), REFUSED, 'our check runs too');
    repo.amalgam('uninstall');
    t.equal(setup(repo) + contents(repo, 'scripts'), before, 'uninstall puts it back as it was');
  });
}

t.test('hooks that must be left alone', async (t) => {
  const repo = newClone();
  repo.write('.git/hooks/pre-push', '#!/bin/sh\nexit 1\n', 0o644);
  repo.write('.git/hooks/post-commit', '#!/bin/sh', 0o755);
  repo.write('.git/hooks/post-merge', '#!/usr/bin/env ruby\nrun File.basename($0)\n', 0o755);
  repo.write('.git/hooks/post-rewrite', '#!/bin/sh\n# >>> git-amalgam >>>\necho mine\n', 0o755);
  const [before, untouchable] = [
    setup(repo),
    contents(repo, '.git/hooks/post-merge', '.git/hooks/post-rewrite'),
  ];
  t.matchStrict(
    repo.tryAmalgam('install'),
    {
      status: 1,
      stderr: /post-merge .* may depend on its name[^]*post-rewrite is damaged/,
    },
    'install names each, and fails',
  );
  t.equal(
    contents(repo, '.git/hooks/post-merge', '.git/hooks/post-rewrite'),
    untouchable,
    'they are unchanged',
  );
  t.equal(goodPush(repo).status, 0, 'a hook that was switched off stays off');
  t.matchStrict(stalePush(repo), REFUSED, 'the other hooks work');
  t.matchStrict(
    repo.tryAmalgam('uninstall'),
    { status: 1, stderr: /damaged/ },
    'uninstall names the damaged block',
  );
  t.equal(setup(repo), before, 'and undoes the rest');
});

t.test('a folder, a script that only starts as shell, and linked attributes', async (t) => {
  const repo = newClone();
  const twoLanguages = `#!/bin/sh\n':' //; exec node "$0" "$@"\nconsole.log('mine');\n`;
  repo.write('.git/hooks/post-commit', twoLanguages, 0o755);
  repo.write('.git/hooks/post-merge/10-lint', '');
  repo.write('attributes', '*.png binary\n');
  repo.sh('mkdir -p .git/info; ln -s ../../attributes .git/info/attributes');
  const before = setup(repo);
  t.matchStrict(
    repo.tryAmalgam('install'),
    {
      status: 1,
      stderr: /post-merge is a folder[^]*post-commit is not a plain shell script/,
    },
    'install names both, and fails',
  );
  t.equal(repo.read('.git/hooks/post-commit'), twoLanguages, 'the script is unchanged');
  t.matchStrict(stalePush(repo), REFUSED, 'the other hooks work');
  repo.amalgam('uninstall');
  t.strictSame(
    [setup(repo), repo.read('attributes')],
    [before, '*.png binary\n'],
    'uninstall leaves the link and its file as they were',
  );
});

t.test('an empty core.hooksPath is not the work tree', async (t) => {
  const repo = newClone();
  repo.git('config', 'core.hooksPath', '');
  const { status, stderr } = repo.tryAmalgam('install');
  t.strictSame(
    [status, repo.git('status', '--porcelain')],
    [1, ''],
    'install refuses, and writes nothing there',
  );
  repo.sh(hintsIn(stderr)[0]);
  t.matchStrict(stalePush(repo), REFUSED, 'its hint makes the hooks run');
});

t.test('core.hooksPath', async (t) => {
  const local = newClone();
  local.git('config', 'core.hooksPath', 'my $hooks');
  local.write('sub/file', '');
  local.at('sub').installed();
  t.matchStrict(stalePush(local), REFUSED, "a folder of the repository's own is used");

  const home = new Repo(temporaryFolder());
  home.write(
    '.gitconfig',
    `[include]\npath = ${process.env.HOME}/.gitconfig\n[core]\nhooksPath = ${home.path('hooks')}\n`,
  );
  for (const purpose of [/own hooks/, /anyway/]) {
    const repo = newClone().with({ HOME: home.dir });
    const { status, stderr } = repo.tryAmalgam('install');
    t.strictSame(
      [status, fs.existsSync(home.path('hooks'))],
      [1, false],
      'a global folder is not written to unasked',
    );
    repo.sh(hintsIn(stderr, purpose)[0]);
    t.matchStrict(stalePush(repo), REFUSED, 'each hint makes the hooks run');
  }
});

for (const folder of ['.', 'web']) {
  t.test(`husky, with the package in ${folder}`, async (t) => {
    const repo = newClone();
    repo.commit('hook', { [`${folder}/.husky/pre-push`]: `${RECORD}\n` });
    const prepare = (root) =>
      root.sh(`node '${HUSKY}' ${folder}/.husky; cd ${folder}; git-amalgam install`);
    prepare(repo);
    prepare(repo);
    t.matchStrict(stalePush(repo), REFUSED, 'a stale push is refused');
    t.strictSame(
      [goodPush(repo).text, repo.read('.git/seen').split('\n').length],
      ['', 3],
      "the project's own hook still gets its input",
    );
    t.notMatch(repo.read(`${folder}/.husky/pre-push`), ROOT, 'what is committed names no path');

    const tree = new Repo(temporaryFolder());
    repo.git('worktree', 'add', '-q', tree.dir);
    t.matchStrict(
      tree.tryAmalgam('install', '--check'),
      { status: 1 },
      'the check fails in a new worktree',
    );
    prepare(tree);
    t.matchStrict(
      [tree.tryAmalgam('install', '--check'), stalePush(tree)],
      [{ status: 0 }, REFUSED],
      'until prepare has run there',
    );
    repo.amalgam('uninstall');
    t.equal(repo.git('status', '--porcelain'), '', 'uninstall leaves the committed hook as it was');
  });
}

t.test('with little on PATH', async (t) => {
  const repo = newClone().installed();
  repo.write('sub/file', '');
  const local = repo.with({ PATH: PLAIN_PATH }).at('sub');
  t.equal(
    local.git('amalgam', 'log', '--count', 'file("../A.txt")'),
    '1',
    'git amalgam works off PATH, in a subfolder',
  );

  const bin = new Repo(temporaryFolder());
  bin.sh(
    'for tool in git sh cat git-receive-pack git-upload-pack; do ln -s "$(command -v $tool)" .; done',
  );
  const bare = repo.with({ PATH: bin.dir });
  t.matchStrict(stalePush(bare), REFUSED, 'the hook finds Node');
  bin.write('node', '#!/bin/sh\nexit 126\n', 0o755);
  t.matchStrict(stalePush(bare), REFUSED, 'and passes over one that is too old');
  bin.remove('node');

  const launcher = repo.read('.git/amalgam/run');
  repo.write('.git/amalgam/run', launcher.replace(/^for node in .*; do$/m, 'for node in node; do'));
  t.matchStrict(
    goodPush(bare),
    { status: 0, stderr: /^git-amalgam: skipped, because node [^\n]*\n$/ },
    'with no Node it says so, and lets the push go',
  );
  repo.write('.git/amalgam/run', launcher.replace(CLI, '/gone'));
  t.matchStrict(
    goodPush(bare),
    {
      status: 0,
      stderr: /^git-amalgam: skipped, because it is no longer at \/gone, and not on PATH\n$/,
    },
    'and so it does when the package has gone',
  );
  t.matchStrict(stalePush(repo), REFUSED, 'unless it is on PATH');
  repo.git('config', 'amalgam.strict', 'true');
  t.equal(goodPush(bare).status, 1, 'amalgam.strict');
});

t.test('remotes that are not tracked, or not there', async (t) => {
  const source = newClone();
  for (const flag of ['--depth=1', '--single-branch', '--no-tags', '--mirror']) {
    t.matchStrict(source.clone(flag).json('install').remotes, [{ tracked: false }], flag);
  }
  source.git('remote', 'set-url', 'origin', source.path('nowhere'));
  t.matchStrict(
    source.tryAmalgam('install'),
    {
      status: 0,
      stdout: /can't be reached now/,
      stderr: /^$/,
    },
    "a remote that can't be reached is no failure",
  );
});
