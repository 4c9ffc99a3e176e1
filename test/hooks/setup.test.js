// install and uninstall where other tools, other systems and other releases have a hand in it.
import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { promisify } from 'node:util';
import t from 'tap';
import { folderNamed, liesIn } from '../../dist/hooks/setup/folder.js';
import { firstRelease } from '../support/release.js';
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
import { withCountedNode } from '../support/spy.js';

const annotated = (ann) => ann.git('tag', '-am', 'one', 'v1');
const newClone = () => team(annotated).remote.clone();
const hasHooks = (repo) => repo.read('.git/hooks/pre-push') !== null;

t.test("as a package's prepare script", async (t) => {
  const prepare = (repo, env) =>
    repo.with({ npm_lifecycle_event: 'prepare', ...env }).tryAmalgam('install');
  const IDLE = { status: 0, stdout: /^git-amalgam: nothing installed: .*\n$/, stderr: /^$/ };
  const outside = new Repo(temporaryFolder());
  t.match(prepare(outside), IDLE, 'without a repository');
  t.equal(outside.tryAmalgam('install').status, 3, 'which is an error when it is typed');

  const repo = newClone();
  repo.commit('packages', { 'web/package.json': '{}', 'node_modules/kept/package.json': '{}' });
  repo.write('downloads/unpacked/package.json', '{}');
  const unpacked = { npm_package_json: repo.path('downloads/unpacked/package.json') };
  t.match(prepare(repo, { HUSKY: '0' }), IDLE, 'with HUSKY=0');
  t.match(prepare(repo, { PATH: outside.dir }), IDLE, 'without git');
  t.match(prepare(repo.at('node_modules/kept')), IDLE, 'in a dependency');
  t.match(prepare(repo.at('downloads/unpacked')), IDLE, 'in an unpacked package');
  t.match(prepare(repo, unpacked), IDLE, 'whose script has left its folder');
  t.same([hasHooks(repo), fs.existsSync(repo.path('.git/amalgam'))], [false, false]);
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
  t.match(early.run('sh', ['-ec', work]), { status: 0, text: /^$/ });
  early.git('config', 'amalgam.strict', 'true');
  t.match(early.tryGit('push', '-q', 'origin', ':v2'), { status: 1, stderr: /not installed/ });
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
    t.match(repo.tryAmalgam('install', '--check'), { status: 1, stderr: problem });
    const overview = repo.amalgam();
    t.match(overview, problem);
    repo.sh(hintsIn(overview)[0]);
    t.equal(repo.tryAmalgam('install', '--check').status, 0);
  }
});

t.test('a hook that calls ours by hand gets no block', async (t) => {
  const repo = newClone();
  const byHand = '#!/bin/sh\nexec git amalgam hook pre-push "$@"\n';
  repo.write('.git/hooks/pre-push', byHand, 0o755);
  repo.write('.git/hooks/post-merge', '#!/bin/sh\n# git amalgam hook post-merge\n', 0o755);
  t.match(repo.tryAmalgam('install', '--check').stderr, 'post-merge is not installed');
  t.equal(repo.installed().read('.git/hooks/pre-push'), byHand);
  t.equal(repo.tryAmalgam('install', '--check').status, 0);
});

t.test("hooks in Git's config", async (t) => {
  const { ann, bob } = team(annotated);
  const manual = new Repo(ROOT).read('docs/hooks.md');
  bob.amalgam('uninstall');
  bob.write('.git/config', bob.read('.git/config') + /```ini\n([^]*?)```/.exec(manual)[1]);
  bob.installed();
  ann.git('push', '-q', 'origin', ':v1');
  t.equal(hasHooks(bob), bob.tryGit('hook', 'list', 'pre-push').status !== 0, 'a script if needed');
  t.equal(bob.tryAmalgam('install', '--check').status, 0);
  t.equal(bob.tryGit('push', '--tags').stderr.match(/push refused/g).length, 1);
  if (!NEW_FORMATS) return;

  bob.git('config', 'hook.amalgam-pre-push.enabled', 'false');
  t.match(bob.tryAmalgam('install', '--check'), { status: 1, stderr: /pre-push is not installed/ });
  bob.installed().git('config', 'hook.amalgam-pre-push.enabled', 'true');
  t.match(bob.tryAmalgam('install', '--check'), { status: 1, stderr: /pre-push runs twice/ });
  t.notOk(hasHooks(bob.installed()));
  const { stderr } = bob.tryAmalgam('uninstall');
  for (const command of hintsIn(stderr)) bob.sh(command);
  t.match(bob.with({ PATH: PLAIN_PATH }).tryGit('push', '-q', '--tags'), { status: 0, text: /^$/ });
});

t.test('--no-track-tags takes tracking out, and holds until --track-tags', async (t) => {
  const repo = newClone().installed();
  const tracking = () => [
    repo.git('config', '--get-all', 'remote.origin.fetch').includes('amalgam'),
    repo.refs('refs/amalgam/remotes') !== '',
  ];
  t.same(tracking(), [true, true]);
  repo.installed('--no-track-tags');
  t.same(tracking(), [false, false]);
  t.match(repo.amalgam('install'), /not tracking the tags of origin: .*--track-tags/);
  t.same([tracking(), repo.tryAmalgam('install', '--check').status], [[false, false], 0]);
  repo.installed('--track-tags');
  t.same([tracking(), repo.tryAmalgam('tags', 'check').status], [[true, true], 0]);
  t.equal(repo.tryAmalgam('install', '--track-tags', '--no-track-tags').status, 2);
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
  t.same(repo.json('install', '--check').hooks.sort(), ['post-merge', 'pre-push']);
  t.equal(repo.read('.git/config').match(/refs\/amalgam\/remotes/g).length, 1);
  t.equal(repo.read('.git/info/attributes'), '/.gittags merge=amalgam\n');
  await Promise.all(['uninstall', 'uninstall'].map(start));
  t.same(state(), before);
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

t.test('a clone that the first release set up', async (t) => {
  const { root, cli } = firstRelease();
  const { remote, ann } = team(annotated);
  const plain = remote.clone();
  plain.write('.git/hooks/post-merge', '#!/usr/bin/env node\n', 0o755);
  const before = [plain.read('.git/config'), plain.read('.git/hooks/post-merge')];
  plain.must(process.execPath, [cli, 'install']);
  fs.rmSync(`${root}/dist`, { recursive: true });
  fs.symlinkSync(`${ROOT}/dist`, `${root}/dist`);
  const { repo, starts } = withCountedNode(plain);
  const oldBlock = repo.read('.git/hooks/post-commit');

  for (const n of [1, 2, 3]) t.equal(repo.tryGit('commit', '-qm', n, '--allow-empty').text, '');
  t.equal(starts(), 1, 'has the quick launcher after one hook');
  t.equal(repo.read('.git/hooks/post-commit'), oldBlock, 'under its old scripts');
  t.equal(repo.tryAmalgam('install', '--check').status, 0);
  repo.git('tag', '-am', 'two', 'v2');
  t.equal(repo.tryGit('gc', '-q').text, '');
  ann.git('push', '-q', 'origin', ':v1');
  t.match(repo.tryGit('push', '--tags'), { status: 1, stderr: /push refused/ });
  repo.amalgam('uninstall');
  t.same([repo.read('.git/config'), repo.read('.git/hooks/post-merge')], before);
});

t.test('a source clone with core.autocrlf', async (t) => {
  const source = Repo.init();
  for (const name of ['.gitattributes', 'hooks', '.husky'])
    fs.cpSync(`${ROOT}/${name}`, source.path(name), { recursive: true });
  source.sh('git add .; git commit -qm source');
  const clone = source.clone('-c', 'core.autocrlf=true');
  t.equal(clone.read('hooks/pre-push'), source.read('hooks/pre-push'));
  clone.sh(`node '${ROOT}/node_modules/husky/bin.js'; git amalgam install`);
  t.equal(clone.git('status', '--porcelain'), '');
});

t.test('hooks folders on Windows', async (t) => {
  const layout = { workTree: 'C:/work/app', gitDir: 'C:/work/app/.git' };
  layout.commonDir = layout.gitDir;
  const files = { exists: async () => false, canonical: (path) => path };
  const folder = (value, scope = 'global') => folderNamed({ value, scope }, layout, files);
  t.hasStrict(await folder('D:\\hooks'), { path: 'D:/hooks', isShared: true }, 'on another drive');
  t.hasStrict(await folder('D:\\hooks', 'local'), { isShared: false });
  t.hasStrict(await folder('\\\\host\\share\\hooks'), {
    path: '//host/share/hooks',
    isShared: true,
  });
  t.hasStrict(await folder('C:\\work\\app-hooks'), { isShared: true });
  t.hasStrict(await folder('c:\\WORK\\app\\hooks'), { isShared: false }, 'in another case');
  t.hasStrict(await folder('..hooks'), { path: 'C:/work/app/..hooks', isShared: false });
  t.hasStrict(await folder('.husky\\_'), {
    path: 'C:/work/app/.husky',
    husky: 'C:/work/app/.husky/_',
  });
  t.ok(liesIn(layout, 'C:\\work\\app\\.husky'), 'as the first release stored it');
  t.notOk(liesIn(layout, 'D:\\work\\app\\.husky'));
});
