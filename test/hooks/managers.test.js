// With the real hook managers, and by the manual's route for a team. This needs Debian's
// pre-commit and the npm registry.
import * as fs from 'node:fs';
import t from 'tap';
import { firstRelease } from '../support/release.js';
import { hintsIn, OUTER_ENV, PLAIN_PATH, Repo, ROOT, team } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const MANUAL = new Repo(ROOT).read('docs/hooks.md');
const tagged = (ann) => ann.git('tag', 'v1');

/** A clone without hooks, whose `v1` has been removed from the remote once `remove` is called. */
function staleClone() {
  const { remote, ann } = team(tagged);
  const remove = () => ann.git('push', '-q', 'origin', ':v1');
  return { remote, repo: remote.clone(), remove };
}

const refusals = (repo) =>
  repo.tryGit('push', '--dry-run', '--tags').text.match(/push refused/g)?.length ?? 0;

function warningsOfAHead(repo) {
  repo.sh(
    'git update-ref refs/remotes/upstream/main $(git commit-tree -m x -p HEAD~ HEAD~2^{tree})',
  );
  return repo.tryGit('commit', '--allow-empty', '-m', 'mine').text.match(/1 other head/g)?.length;
}

const PRE_COMMIT = 'pre-commit install -t pre-push -t post-commit';
const PRE_COMMIT_CONFIG = `repos:
  - repo: local
    hooks:
      - { id: mark, name: mark, entry: touch .git/marked, language: system, stages: [post-commit], always_run: true }
`;
const old = `node '${firstRelease().cli}' install`;
const ORDERS = {
  'after us': `git amalgam install; ${PRE_COMMIT}`,
  'after us, and install again': `git amalgam install; ${PRE_COMMIT}; git amalgam install`,
  'before us, and again': `${PRE_COMMIT}; git amalgam install; ${PRE_COMMIT}`,
  'where the first release has doubled the hooks': `${old}; ${PRE_COMMIT}; ${old}
    git amalgam install --check 2>&1 | grep 'runs twice'; git amalgam install`,
};
for (const [order, script] of Object.entries(ORDERS)) {
  t.test(`pre-commit ${order}`, needs('pre-commit'), async (t) => {
    const { repo, remove } = staleClone();
    repo.commit('config', { '.pre-commit-config.yaml': PRE_COMMIT_CONFIG });
    const own = "#!/usr/bin/env node\nrequire('fs').appendFileSync('.git/own', '.');\n";
    repo.write('.git/hooks/post-commit', own, 0o755);
    repo.sh(script);
    remove();
    t.equal(repo.tryAmalgam('install', '--check').status, 0, 'the check passes');
    t.strictSame([refusals(repo), warningsOfAHead(repo)], [1, 1], 'each hook runs once');
    t.strictSame(
      [repo.read('.git/own'), repo.read('.git/marked')],
      ['.', ''],
      'and so do the others',
    );

    repo.amalgam('uninstall');
    t.equal(
      repo.run('grep', ['-r', 'amalgam', '.git/hooks']).stdout,
      '',
      'uninstall leaves no trace',
    );
    t.equal(refusals(repo), 0, 'and nothing is refused');
    repo.sh('pre-commit uninstall -t pre-push -t post-commit');
    t.strictSame(
      fs.readdirSync(repo.path('.git/hooks')),
      ['post-commit'],
      'without pre-commit, only the first hook is left',
    );
    t.equal(repo.read('.git/hooks/post-commit'), own, 'as it was');
  });
}

/** With the machine's npm settings, and without our executable on PATH. */
function withNpm(repo) {
  const userConfig = OUTER_ENV.npm_config_userconfig ?? `${OUTER_ENV.HOME}/.npmrc`;
  const network = Object.entries(OUTER_ENV).filter(([name]) => /_proxy$|^NODE_EXTRA/i.test(name));
  return repo.with({
    ...Object.fromEntries(network),
    PATH: PLAIN_PATH,
    npm_config_userconfig: userConfig,
    npm_config_local_prefix: repo.dir,
  });
}

/** A repository of the package as it is built now, so that npm has nothing to build. */
function builtPackage() {
  const source = Repo.init();
  const manifest = JSON.parse(new Repo(ROOT).read('package.json'));
  source.write('package.json', JSON.stringify({ ...manifest, scripts: {}, devDependencies: {} }));
  for (const name of ['dist', 'hooks'])
    fs.cpSync(`${ROOT}/${name}`, source.path(name), { recursive: true });
  source.sh('git add .; git commit -qm built');
  return source;
}

t.test("the manual's route for a team, and then simple-git-hooks", async (t) => {
  const { remote, repo, remove } = staleClone();
  const [lead, source] = [withNpm(repo), builtPackage()];
  lead.commit('project', { 'package.json': '{}', '.gitignore': 'node_modules\n*.tgz\n' });
  const route = /```sh\n(mkdir -p vendor[^]*?)```/.exec(MANUAL)[1];
  lead.sh(`${route.replace('/path/to/git-amalgam', source.dir)}git commit -qm hooks; git push -q`);
  t.equal(lead.tryGit('grep', '-F', source.dir).stdout, '', 'nothing names the path');
  source.remove('.');
  lead.remove('node_modules');

  const teammate = withNpm(remote.clone());
  teammate.sh('npm ci');
  remove();
  t.strictSame(
    [refusals(teammate), teammate.git('status', '--porcelain')],
    [1, ''],
    'npm ci sets a teammate up, and changes no file',
  );
  t.matchStrict(
    teammate.tryGit('amalgam', 'install', '--check'),
    { status: 0 },
    'the check passes there',
  );

  teammate.sh(`npm pkg set simple-git-hooks.pre-push='cat >.git/seen'
    npm install --save-dev simple-git-hooks@2; npx simple-git-hooks`);
  t.equal(refusals(teammate), 0, 'it wipes our hooks');
  const overview = teammate.git('amalgam');
  t.match(overview, 'pre-push is not installed', 'the overview says so');
  t.equal(hintsIn(overview)[0], 'git amalgam install', 'and how to mend it');

  const [prepare] = /simple-git-hooks && [^"]*/.exec(MANUAL);
  teammate.sh(`npm pkg set scripts.prepare='${prepare}'; npm install; npm install`);
  t.strictSame(
    [refusals(teammate), warningsOfAHead(teammate)],
    [1, 1],
    "with the manual's prepare script, each hook runs once",
  );
  teammate.git('push', '-q');
  t.match(teammate.read('.git/seen'), /^refs\/heads\/main /, 'its own hook gets the input');
});
