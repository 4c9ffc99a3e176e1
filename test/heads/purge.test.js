// Follows the recipe of docs/purge.md as it is written.
import { readFileSync } from 'node:fs';
import t from 'tap';
import { hintsIn, Repo, ROOT } from '../support/sandbox.js';
import { needsOldFormatsAnd } from '../support/tools.js';
import { act, cloneFor, subjects } from './update-story.js';

const page = readFileSync(`${ROOT}/docs/purge.md`, 'utf8');
const [LEAD, TEAMMATE] = [...page.matchAll(/^```bash\n([^]*?)^```/gm)].map(([, script]) => script);
const options = needsOldFormatsAnd('git-filter-repo');

t.test('after a purge with git filter-repo', options, async (t) => {
  const remote = Repo.init('--bare');
  const ann = cloneFor('Ann', remote);
  act(
    ann,
    `commit one; git tag -am v1 v1; echo KEY >secret.env; git add .; commit client
    echo KEY2 >>secret.env; git commit -qam rotate; commit two; git tag -am v2 v2
    git switch -qc shared; commit idea; git push -qu origin main shared --tags`,
  );
  remote.installed('--server');
  const [bob, sleeper] = [cloneFor('Bob', remote).installed(), cloneFor('Cy', remote)];
  act(bob, 'commit pushed; git push -q; commit unpushed; git switch -qc topic; commit draft');
  act(bob, 'git switch -q shared; commit reply; git switch -q main; echo edited >one');
  act(sleeper, 'commit late');
  const leaksIn = (repo, ...revisions) =>
    repo.git('log', '--format=%s', '--full-history', ...revisions, '--', 'secret.env');

  cloneFor('Ann', remote, '--no-local').sh(LEAD);
  t.equal(leaksIn(remote, '--all'), '', "the lead's steps take the file off the remote");

  const overview = bob.sh(TEAMMATE);
  t.match(overview, /4 refs still hold a retired commit/, 'a teammate is told what holds it');
  t.match(
    bob.tryGit('push', 'origin', 'topic').stderr,
    /^git-amalgam: push refused/m,
    'his hook refuses',
  );
  const waysOut = overview.slice(overview.indexOf('refs still hold'));
  for (const command of hintsIn(waysOut, /purged history|origin's tags/)) bob.sh(command);
  t.strictSame(
    ['main', 'topic', 'shared'].map((branch) => subjects(bob, branch)),
    [
      'one client two pushed Retire the leaked commits unpushed',
      'one client two pushed Retire the leaked commits unpushed draft',
      'one client two idea reply',
    ],
    'the hints keep each of his commits, once',
  );
  t.equal(bob.read('one'), 'edited\n', 'and his uncommitted edit');
  t.equal(leaksIn(bob, '--branches', '--remotes', '--tags'), '', 'but not the file');
  t.equal(bob.tryAmalgam('heads', '--check', '--all').status, 0, 'so that he is done');
  const { status, stderr } = bob.tryGit(
    'push',
    '-q',
    'origin',
    'main',
    'topic',
    'shared',
    '--tags',
  );
  t.strictSame([status, stderr], [0, ''], 'and can push it all');

  for (const refspec of ['+main', 'main:late', 'v2:refs/tags/mine']) {
    t.match(
      sleeper.tryGit('push', 'origin', refspec).stderr,
      /retired/,
      `the server refuses ${refspec}`,
    );
  }
  t.equal(leaksIn(remote, '--all'), '', 'so a clone that slept brings nothing back');
});
