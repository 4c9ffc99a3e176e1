// Releases and purges as people make them, to a remote, with the hooks installed.
import t from 'tap';
import { hintsIn, OUTER_ENV } from '../support/sandbox.js';
import { QUIET, refusedAs, team } from '../support/tags.js';
import { needsOldFormatsAnd } from '../support/tools.js';

t.test('npm version', async (t) => {
  const { remote, ann, bob } = team((first) =>
    first.commit('package', { 'package.json': '{"name":"p","version":"1.0.0"}\n' }),
  );
  const release = (...args) => {
    ann.with({ PATH: OUTER_ENV.PATH }).must('npm', ['version', '--no-update-notifier', ...args]);
    return ann.tryGit('push', '-q', '--follow-tags');
  };
  t.matchStrict([release('patch'), release('minor')], [QUIET, QUIET], 'releases pass in silence');
  t.matchStrict(
    [bob.tryGit('pull', '-q'), bob.git('tag')],
    [QUIET, 'v1.0.1\nv1.1.0'],
    'and so does their pull',
  );

  ann.sh('git push -q origin :v1.1.0; git tag -d v1.1.0');
  ann.commit('a fix');
  const again = release('1.1.0', '--allow-same-version');
  t.matchStrict(
    again,
    { status: 0, stderr: /^warning: tag "v1.1.0" was published before/ },
    'a version made again gets a warning',
  );
  bob.sh(hintsIn(bob.tryGit('pull', '-q').stderr)[0]);
  t.equal(bob.refs('refs/tags'), remote.refs('refs/tags'), "a pull's hint takes it");
});

t.test('git filter-repo', needsOldFormatsAnd('git-filter-repo'), async (t) => {
  const { remote, ann, bob } = team((first) => {
    first.commit('oops', { secret: 'key' });
    first.sh('git tag -am 1 v1; git tag light');
  });
  const secret = bob.id('HEAD:secret');
  ann.sh(
    `git filter-repo --quiet --force --invert-paths --path secret; git remote add origin '${remote.dir}'`,
  );
  const junk = ann.tryGit('push', '--force', 'origin', 'main', '--tags');
  t.matchStrict(junk, refusedAs('a lookalike'), 'it has made a tag of our tracking ref');
  ann.sh(hintsIn(junk.stderr)[0]);
  t.equal(
    ann.tryGit('push', '--force', 'origin', 'main', '--tags').status,
    0,
    'after the hint the push passes',
  );
  t.strictSame(
    [remote.git('tag'), remote.id('v1:secret'), remote.id('light:secret')],
    ['light\nv1', null, null],
    'no tag there has the secret',
  );

  bob.sh('git fetch -q; git reset -q --hard origin/main');
  const stale = bob.tryGit('push', '--force', '--tags');
  t.matchStrict(stale, refusedAs('obsolete'), "a stale clone can't bring it back");
  bob.sh(hintsIn(stale.stderr)[0]);
  t.equal(bob.refs('refs/tags'), remote.refs('refs/tags'), 'its hint takes the new tags');
  bob.amalgam('tags', 'prune');
  bob.sh('git reflog expire --expire=now --all; git gc -q --prune=now');
  t.equal(bob.tryGit('cat-file', '-e', secret).status, 1, 'the secret is gone from this clone too');
});
