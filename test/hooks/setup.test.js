// install and uninstall where other tools and other systems have a hand in it.
import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { promisify } from 'node:util';
import t from 'tap';
import { folderNamed, liesIn } from '../../dist/hooks/setup/folder.js';
import {
  CLI,
  hintsIn,
  NEW_FORMATS,
  PLAIN_PATH,
  Repo,
  ROOT,
  team,
  temporaryFolder,
} from '../support/sandbox.js';

const annotated = (ann) => ann.git('tag', '-am', 'one', 'v1');
const newClone = () => team(annotated).remote.clone();
const hasHooks = (repo) => repo.read('.git/hooks/pre-push') !== null;

t.test("as a package's prepare script", async (t) => {
  const prepare = (repo, env) =>
    repo.with({ npm_lifecycle_event: 'prepare', ...env }).tryAmalgam('install');
  const IDLE = { status: 0, stdout: /^git-amalgam: nothing installed: .*\n$/, stderr: /^$/ };
  const outside = new Repo(temporaryFolder());
  t.matchStrict(prepare(outside), IDLE, 'without a repository');
  t.equal(outside.tryAmalgam('install').status, 3, 'which is an error when it is typed');

  const repo = newClone();
  repo.commit('packages', { 'web/package.json': '{}', 'node_modules/kept/package.json': '{}' });
  repo.write('downloads/unpacked/package.json', '{}');
  const unpacked = { npm_package_json: repo.path('downloads/unpacked/package.json') };
  t.matchStrict(prepare(repo, { HUSKY: '0' }), IDLE, 'with HUSKY=0');
  t.matchStrict(prepare(repo, { PATH: outside.dir }), IDLE, 'without git');
  t.matchStrict(prepare(repo.at('node_modules/kept')), IDLE, 'in a dependency');
  t.matchStrict(prepare(repo.at('downloads/unpacked')), IDLE, 'in an unpacked package');
  t.matchStrict(prepare(repo, unpacked), IDLE, 'whose script has left its folder');
  t.strictSame(
    [hasHooks(repo), fs.existsSync(repo.path('.git/amalgam'))],
    [false, false],
    'none of those has written anything',
  );
  prepare(repo.at('web'), { npm_package_json: repo.path('web/package.json') });
  t.ok(hasHooks(repo), "in a subfolder of the package's own clone");
});

t.test('committed hooks are silent in a clone that is not set up yet', async (t) => {
  const { ann, bob } = team();
  ann.commit('theirs');
  ann.git('push', '-q');
  bob.remove('.git/amalgam');
  const early = bob.with({ PATH: PLAIN_PATH });
  const work = `git pull -q; git commit -q --allow-empty -m x; git switch -qc topic; git rebase -qf HEAD~
    git tag v2; git push -q origin topic v2`;
  t.matchStrict(
    early.run('sh', ['-ec', work]),
    { status: 0, text: /^$/ },
    'all work goes through, in silence',
  );
  early.git('config', 'amalgam.strict', 'true');
  t.matchStrict(
    early.tryGit('push', '-q', 'origin', ':v2'),
    { status: 1, stderr: /not installed/ },
    'unless amalgam.strict is set',
  );
});

t.test('what has come undone is reported, and the hint mends it', async (t) => {
  const repo = newClone();
  t.notMatch(repo.amalgam(), /install/, 'not where install was never run');
  repo.installed();
  const faults = {
    'pre-push is not installed': () => repo.remove('.git/hooks/pre-push'),
    'remote second are not tracked': () => repo.git('remote', 'add', 'second', newClone().dir),
    'Windows line endings': () =>
      repo.sh("sed '2,$s/$/\\r/' .git/hooks/pre-push >crlf; cat crlf >.git/hooks/pre-push"),
  };
  for (const [problem, cause] of Object.entries(faults)) {
    cause();
    t.matchStrict(
      repo.tryAmalgam('install', '--check'),
      { status: 1, stderr: problem },
      'the check says it',
    );
    const overview = repo.amalgam();
    t.match(overview, problem, 'and so does the overview');
    repo.sh(hintsIn(overview)[0]);
    t.equal(repo.tryAmalgam('install', '--check').status, 0, 'whose hint mends it');
  }
});

t.test('a hook that calls ours by hand gets no block', async (t) => {
  const repo = newClone();
  const byHand = '#!/bin/sh\nexec git amalgam hook pre-push "$@"\n';
  repo.write('.git/hooks/pre-push', byHand, 0o755);
  repo.write('.git/hooks/post-merge', '#!/bin/sh\n# git amalgam hook post-merge\n', 0o755);
  t.match(
    repo.tryAmalgam('install', '--check').stderr,
    'post-merge is not installed',
    'a call in a comment does not count',
  );
  t.equal(repo.installed().read('.git/hooks/pre-push'), byHand, 'install leaves the script alone');
  t.equal(repo.tryAmalgam('install', '--check').status, 0, 'and the check accepts it');
});

t.test("hooks in Git's config", async (t) => {
  const { ann, bob } = team(annotated);
  const manual = new Repo(ROOT).read('docs/hooks.md');
  bob.amalgam('uninstall');
  bob.write('.git/config', bob.read('.git/config') + /```ini\n([^]*?)```/.exec(manual)[1]);
  bob.installed();
  ann.git('push', '-q', 'origin', ':v1');
  t.equal(hasHooks(bob), bob.tryGit('hook', 'list', 'pre-push').status !== 0, 'a script if needed');
  t.equal(bob.tryAmalgam('install', '--check').status, 0, 'the check passes');
  t.equal(
    bob.tryGit('push', '--tags').stderr.match(/push refused/g).length,
    1,
    'the hook runs once',
  );
  if (!NEW_FORMATS) return;

  bob.git('config', 'hook.amalgam-pre-push.enabled', 'false');
  t.matchStrict(
    bob.tryAmalgam('install', '--check'),
    { status: 1, stderr: /pre-push is not installed/ },
    'one that is turned off counts as missing',
  );
  bob.installed().git('config', 'hook.amalgam-pre-push.enabled', 'true');
  t.matchStrict(
    bob.tryAmalgam('install', '--check'),
    { status: 1, stderr: /pre-push runs twice/ },
    'one that is in both places is reported',
  );
  t.notOk(hasHooks(bob.installed()), 'and install takes the script out');
  const { stderr } = bob.tryAmalgam('uninstall');
  for (const command of hintsIn(stderr)) bob.sh(command);
  t.matchStrict(
    bob.with({ PATH: PLAIN_PATH }).tryGit('push', '-q', '--tags'),
    { status: 0, text: /^$/ },
    "uninstall's hint turns it off",
  );
});

t.test('--no-track-tags takes tracking out, and holds until --track-tags', async (t) => {
  const repo = newClone().installed();
  const tracking = () => [
    repo.git('config', '--get-all', 'remote.origin.fetch').includes('amalgam'),
    repo.refs('refs/amalgam/remotes') !== '',
  ];
  t.strictSame(tracking(), [true, true], 'by default there is a refspec, and tracking refs');
  repo.installed('--no-track-tags');
  t.strictSame(tracking(), [false, false], 'both go');
  t.match(
    repo.amalgam('install'),
    /not tracking the tags of origin: .*--track-tags/,
    'a later install says how to get them back',
  );
  t.strictSame(
    [tracking(), repo.tryAmalgam('install', '--check').status],
    [[false, false], 0],
    'leaves them out, and passes the check',
  );
  repo.installed('--track-tags');
  t.strictSame(
    [tracking(), repo.tryAmalgam('tags', 'check').status],
    [[true, true], 0],
    'both come back, and no tag looks changed',
  );
  t.equal(
    repo.tryAmalgam('install', '--track-tags', '--no-track-tags').status,
    2,
    'the two flags exclude each other',
  );
});

t.test('writers at once lose nothing', async (t) => {
  const repo = newClone();
  repo.write('.git/hooks/pre-push', '#!/usr/bin/env node\n', 0o755);
  const state = () =>
    ['config', 'info/attributes', 'hooks/pre-push', 'hooks/post-merge'].map((name) =>
      repo.read(`.git/${name}`),
    );
  const before = state();
  const start = (line) => promisify(execFile)('node', [CLI, ...line.split(' ')], { cwd: repo.dir });
  const lines = ['install --hooks pre-push', 'install --hooks post-merge', 'tags set v2'];
  await Promise.all([...lines, ...lines.slice(0, 2)].map(start));
  t.strictSame(
    repo.json('install', '--check').hooks.sort(),
    ['post-merge', 'pre-push'],
    'both installs are noted',
  );
  t.equal(
    repo.read('.git/config').match(/refs\/amalgam\/remotes/g).length,
    1,
    'the refspec is added once',
  );
  t.equal(
    repo.read('.git/info/attributes'),
    '/.gittags merge=amalgam\n',
    'and so is the attribute',
  );
  await Promise.all(['uninstall', 'uninstall'].map(start));
  t.strictSame(state(), before, 'two uninstalls restore all');
});

t.test('git gc', async (t) => {
  const repo = newClone();
  repo.git('tag', '--create-reflog', 'own');
  repo.installed();
  const secret = repo.git('commit-tree', '-m', 'secret', 'HEAD^{tree}');
  const longAgo = `${Math.floor(Date.now() / 1000) - 31 * 86_400} +0000`;
  repo.with({ GIT_COMMITTER_DATE: longAgo }).sh(`git tag -am x v2 ${secret}; git tag -fam y v2`);
  repo.sh('git tag -am z v3; git push -q origin v3');
  t.equal(repo.tryGit('gc', '-q', '--prune=now').text, '', 'prints no errors');
  t.not(repo.tryGit('cat-file', '-e', secret).status, 0, 'drops what a tag left 30 days ago');
  repo.git('tag', '-fam', 'again', 'v3', 'HEAD~');
  repo.amalgam('uninstall');
  repo.git('tag', '-fam', 'later', 'v2');
  t.equal(repo.tryGit('gc', '-q').text, '', 'nor after uninstall');
  t.equal(
    repo.tryGit('reflog', 'exists', 'refs/tags/own').status,
    0,
    'which keeps earlier reflogs',
  );
  t.match(repo.amalgam('tags', 'history', 'v3'), repo.id().slice(0, 7), 'and the history');
});

t.test('a source clone with core.autocrlf', async (t) => {
  const source = Repo.init();
  for (const name of ['.gitattributes', 'hooks', '.husky'])
    fs.cpSync(`${ROOT}/${name}`, source.path(name), { recursive: true });
  source.sh('git add .; git commit -qm source');
  const clone = source.clone('-c', 'core.autocrlf=true');
  t.equal(
    clone.read('hooks/pre-push'),
    source.read('hooks/pre-push'),
    'the scripts keep their line endings',
  );
  clone.sh(`node '${ROOT}/node_modules/husky/bin.js'; git amalgam install`);
  t.equal(
    clone.git('status', '--porcelain'),
    '',
    'and install changes none of the committed hooks',
  );
});

t.test('hooks folders on Windows', async (t) => {
  const layout = { workTree: 'C:/work/app', gitDir: 'C:/work/app/.git' };
  layout.commonDir = layout.gitDir;
  const files = { exists: async () => false, canonical: (path) => path };
  const folder = (value, scope = 'global') => folderNamed({ value, scope }, layout, files);
  t.hasStrict(await folder('D:\\hooks'), { path: 'D:/hooks', isShared: true }, 'on another drive');
  t.hasStrict(
    await folder('D:\\hooks', 'local'),
    { isShared: false },
    "unless the clone's own config names it",
  );
  t.hasStrict(
    await folder('\\\\host\\share\\hooks'),
    {
      path: '//host/share/hooks',
      isShared: true,
    },
    'on a share',
  );
  t.hasStrict(await folder('C:\\work\\app-hooks'), { isShared: true }, 'beside the work tree');
  t.hasStrict(await folder('c:\\WORK\\app\\hooks'), { isShared: false }, 'in another case');
  t.hasStrict(
    await folder('..hooks'),
    { path: 'C:/work/app/..hooks', isShared: false },
    'inside it, with dots in its name',
  );
  t.hasStrict(
    await folder('.husky\\_'),
    {
      path: 'C:/work/app/.husky',
      husky: 'C:/work/app/.husky/_',
    },
    "husky's",
  );
  t.ok(liesIn(layout, 'C:\\work\\app\\.husky'), 'as the first release stored it');
  t.notOk(liesIn(layout, 'D:\\work\\app\\.husky'), 'but not on another drive');
});
