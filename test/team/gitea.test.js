// A team's week on a real Gitea, whose web pages change refs too, and often run no hook.
import t from 'tap';
import { eventually, Gitea } from '../support/gitea.js';
import { hintsIn } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const SETTINGS = '[amalgam]\nfixedTag = v*.*.*\nfloatingTag = staging\n';
const API = '/repos/ann/app';

/** What our hooks on the server said, without Gitea's own lines. */
const fromServer = ({ stderr }) =>
  [...stderr.matchAll(/^remote: (.*?) *$/gm)].map(([, line]) => line).join('\n');
const recorded = (clone) => clone.sh('git fetch -q; git show origin/amalgam/tags:.gittags');

t.test('Gitea', needs('gitea'), async (t) => {
  const gitea = await Gitea.start(t);
  await gitea.create('app');
  const installed = gitea.amalgam('app', 'install', '--server');
  t.hasStrict(installed, { status: 0, stderr: '' }, 'install works in an empty repository');
  t.match(installed.stdout, /will start with the first branch/, 'which gets no tag branch yet');
  gitea.command('admin', 'regenerate', 'hooks');
  t.equal(gitea.amalgam('app', 'install', '--check').status, 0, 'and outlives new hooks');

  const ann = gitea.clone('ann', 'app');
  ann.commit('start', { '.gitamalgam': SETTINGS });
  ann.sh('git tag -am one v1.0.0; git tag trial; git push -qu --tags origin main');
  const [bob, stale] = [gitea.clone('bob', 'app').installed(), gitea.clone('bob', 'app')];
  const advance = (name) => {
    ann.git('pull', '-q');
    ann.commit(name, { [name]: name });
    return ann.tryGit('push', '-q');
  };
  const openPullRequest = async (head) => {
    bob.sh(`git switch -qc ${head} origin/main`);
    for (const name of [`${head}-1`, `${head}-2`]) bob.commit(name, { [name]: name });
    bob.git('push', '-qu', 'origin', head);
    const request = { head, base: 'main', title: head };
    const { number } = await eventually(() => gitea.api('bob', 'POST', `${API}/pulls`, request));
    return `${API}/pulls/${number}`;
  };

  t.beforeEach(() => gitea.catchUp());

  await t.test('pushes', async (t) => {
    const { default_branch: first } = await gitea.api('ann', 'GET', API);
    t.equal(first, 'main', 'the first branch, not the tag branch, is the default one');
    t.match(fromServer(ann.tryGit('push', 'origin', ':v1.0.0')), /fixed/, 'a release is kept');
    ann.git('push', '-q', 'origin', ':trial');
    gitea.catchUp();
    const refused = stale.tryGit('push', '--tags');
    t.match(fromServer(refused), /"trial" was removed/, 'a clone with only Git is refused');
    stale.sh(hintsIn(fromServer(refused), /insist/)[0]);
    t.match(stale.git('ls-remote', 'origin', 'trial'), /trial$/, 'and can insist, by the hint');
    t.match(recorded(ann), / trial$/, 'which is recorded');
    t.match(ann.git('log', '-1', 'origin/amalgam/tags'), /bob/, "under the pusher's account");
  });

  await t.test('a release and a deletion on the web', async (t) => {
    const release = { tag_name: 'v1.1.0', target_commitish: 'main', name: 'Release' };
    await gitea.api('ann', 'POST', `${API}/releases`, release);
    await gitea.api('ann', 'DELETE', `${API}/tags/trial`);
    t.hasStrict(advance('after-release'), { status: 0 }, 'the next push goes through');
    t.match(recorded(ann), / v1\.1\.0$/m, 'and records the release');
    t.match(recorded(ann), /^0+ trial$/m, 'and the deletion');
    t.match(fromServer(stale.tryGit('push', '--tags')), /"trial" was removed/, 'which then holds');
    t.match(bob.tryGit('pull', '-q').stderr, /"trial" was removed/, 'and a pull tells of it');
    bob.git('tag', '-d', 'trial');
  });

  await t.test('a squash merge', async (t) => {
    const request = await openPullRequest('feature');
    bob.sh('git tag staging; git push -q origin staging');
    const squash = { Do: 'squash', delete_branch_after_merge: true };
    await eventually(() => gitea.api('ann', 'POST', `${request}/merge`, squash));
    const pulled = bob.run('sh', ['-ec', 'git switch -q main; git pull -q --prune']);
    t.hasStrict(pulled, { status: 0, text: '' }, 'the hooks have nothing to say');
    const checked = gitea.clone('ann', 'app').tryAmalgam('tags', 'check');
    t.equal(checked.status, 0, 'a floating tag that is left on no branch is no alarm');
  });

  await t.test('update by rebase', async (t) => {
    const request = await openPullRequest('fix');
    advance('meanwhile');
    await eventually(() => gitea.api('bob', 'POST', `${request}/update?style=rebase`));
    bob.commit('fix-3', { 'fix-3': 'more' });
    bob.git('fetch', '-q');
    const { text } = bob.tryAmalgam('heads');
    t.match(text, /rebased/, 'is called a rebase');
    t.notMatch(text, /dropped:/, 'which has lost nothing');
    bob.sh(hintsIn(text)[0]);
    t.hasStrict(bob.tryGit('push', '-q'), { status: 0 }, 'the first hint lets me push');
    const subjects = bob.git('log', '--format=%s', 'origin/main..origin/fix').split('\n');
    t.strictSame(subjects, ['fix-3', 'fix-2', 'fix-1'], 'each of my commits, once');
  });

  await t.test('a fixed tag and the tag branch, deleted on the web', async (t) => {
    // Gitea lists a branch only once a client has pushed it.
    ann.sh('git amalgam tags set --push named');
    gitea.catchUp();
    await gitea.api('ann', 'DELETE', `${API}/branches/amalgam/tags`);
    await gitea.api('ann', 'DELETE', `${API}/tags/v1.0.0`);
    const said = fromServer(advance('after-deletions'));
    t.match(said, /amalgam\/tags/, 'the next pusher hears that the branch is back');
    t.match(said, /"v1\.0\.0"/, 'and of the release');
    t.match(recorded(ann), /^0+ trial$/m, 'the branch has its past');
    t.notMatch(recorded(ann), /^0+ v1\.0\.0$/m, 'but not that deletion');
  });

  t.equal(gitea.amalgam('app', 'uninstall').status, 0, 'uninstall works');
  t.equal(stale.tryGit('push', '-q', 'origin', 'trial').status, 0, 'and ends the checks');
});
