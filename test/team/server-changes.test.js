// What happens to a server behind its hooks' back: changes on the web, namespaces, and upgrades.
import * as fs from 'node:fs';
import t from 'tap';
import {
  BRANCH,
  checkoutOf,
  ends,
  recordedTeam,
  recordedValues,
  remoteText,
  runJob,
} from '../support/record.js';
import { secondRelease } from '../support/release.js';
import { hintsIn, Repo, ROOT } from '../support/sandbox.js';

let branches = 0;
const pushBranch = (clone) => clone.tryGit('push', 'origin', `HEAD:refs/heads/topic-${++branches}`);

t.test('a change on the web that the rule rejects is not recorded', async (t) => {
  for (const [what, script, name, said] of [
    ['a fixed tag moves', 'git tag -f release-1 main', 'release-1', /"release-1" is fixed/],
    ['a fixed tag goes', 'git tag -d release-1', 'release-1', /"release-1" is fixed/],
    ['a removed tag returns', 'git tag old main~2', 'old', /"old" was removed/],
  ]) {
    const { remote, ann, A } = recordedTeam('server');
    ann.git('push', '-q', 'origin', `${A}:refs/tags/release-1`, ':old');
    const [live, recorded] = [remote.refs('refs/tags'), recordedValues(remote, name)];
    remote.sh(script);
    ends(t, pushBranch(ann), 0, said, `${what}: the next pusher is warned`);
    const again = pushBranch(ann);
    ends(t, again, 0, said, 'and so is the one after');
    t.strictSame(recordedValues(remote, name), recorded, 'the tag branch has no line for it');
    checkoutOf(remote).sh(hintsIn(remoteText(again), /put it right/)[0]);
    t.strictSame(
      [remote.refs('refs/tags'), remoteText(pushBranch(ann))],
      [live, ''],
      'a repair ends it',
    );
  }
});

t.test('clones keep their alarm until someone decides', async (t) => {
  const { remote, ann, A, C } = recordedTeam('server');
  ann.git('push', '-q', 'origin', `${A}:refs/tags/release-1`);
  const bob = remote.clone().installed();
  remote.git('tag', '-f', 'release-1', C);
  const said = remoteText(pushBranch(ann));
  ends(t, bob.tryAmalgam('tags', 'check'), 1, /alarm:/, 'the alarm sounds');
  checkoutOf(remote).sh(hintsIn(said, /keep/)[0]);
  t.strictSame(
    [recordedValues(remote, 'release-1').at(-1), remoteText(pushBranch(ann))],
    [C, ''],
    'the hint to keep it records it',
  );
});

t.test('releases that are deleted on the web are doubted', async (t) => {
  const { remote, ann, B, C } = recordedTeam('server');
  ann.sh(`git tag v2 ${B}; git tag v3 ${C}; git push -q --tags`);
  remote.git('tag', '-d', 'v2', 'v3');
  ends(
    t,
    ann.tryGit('push', 'origin', 'v2'),
    1,
    /"v2" was removed, perhaps by accident/,
    'even before they are recorded',
  );
  ends(t, pushBranch(ann), 0, /doubted[^]*"v2", "v3"/, 'the next pusher is warned');
  t.equal(remoteText(pushBranch(ann)), '', 'once');
});

t.test('a tag branch that goes while no hook runs is put back', async (t) => {
  for (const [what, script] of [
    ['deleted', 'git branch -D amalgam/tags'],
    [
      'deleted, and collected',
      'git branch -D amalgam/tags; git gc -q --prune=now; rm amalgam/recorded-refs',
    ],
    ['renamed', 'git branch -m amalgam/tags history'],
    ['set back', 'git branch -f amalgam/tags amalgam/tags~'],
  ]) {
    const { remote, ann, stale } = recordedTeam('server');
    ann.git('push', '-q', 'origin', ':old');
    const tip = remote.id(BRANCH);
    remote.sh(script);
    ends(
      t,
      stale.tryGit('push', '--tags'),
      1,
      /puts it back[^]*"old" was removed/,
      `${what}: it still counts`,
    );
    ends(
      t,
      pushBranch(ann),
      0,
      /amalgam\/tags was .*, and has been put back/,
      'the next push says so',
    );
    t.equal(remote.id(BRANCH), tip, 'it is as it was');
  }
});

t.test("a job finds the server's copy, and starts no new branch", async (t) => {
  const { remote } = recordedTeam('server');
  const tip = remote.id(BRANCH);
  remote.git('branch', '-D', 'amalgam/tags');
  ends(t, runJob(remote), 0, /restored from a copy/, 'it says so');
  t.equal(remote.id(BRANCH), tip, 'the branch is as it was');
});

t.test('a tag branch that an administrator replaces is told of, and stays', async (t) => {
  const { remote, ann } = recordedTeam('server');
  const anew = remote.git('commit-tree', '-m', 'Anew', `${BRANCH}^{tree}`);
  remote.git('update-ref', BRANCH, anew);
  ends(t, pushBranch(ann), 0, /was replaced; its earlier history is at/, 'the pusher is warned');
  t.strictSame([remote.id(BRANCH), remoteText(pushBranch(ann))], [anew, ''], 'once');
});

t.test('an empty server starts no tag branch until it has a branch', async (t) => {
  const { ann, A } = recordedTeam('none');
  const remote = Repo.init('--bare').installed('--server');
  t.equal(remote.refs(), '', 'install makes no ref');
  ann.git('push', '-q', remote.dir, 'v1');
  t.equal(remote.refs('refs/heads'), '', 'nor does a push of a tag');
  t.equal(
    remoteText(ann.tryGit('push', remote.dir, 'main')),
    '',
    'the first branch passes in silence',
  );
  t.strictSame(recordedValues(remote, 'v1'), [A], 'and the tag is recorded with it');
});

t.test('each namespace has a tag branch of its own', async (t) => {
  const { remote, ann, A, B } = recordedTeam('server');
  const root = remote.id(BRANCH);
  const push = (namespace, ...args) =>
    ann.with({ GIT_NAMESPACE: namespace }).tryGit('push', remote.dir, ...args);
  for (const namespace of ['x', 'y/z']) {
    const result = push(namespace, 'main', 'old', `${A}:refs/tags/release-1`);
    t.strictSame([result.status, remoteText(result)], [0, ''], `${namespace} takes the same tags`);
  }
  push('x', ':refs/tags/old');
  ends(t, push('x', 'old'), 1, /"old" was removed/, 'a removal counts in its own namespace');
  t.equal(push('y/z', '-f', `${B}:refs/tags/old`).status, 0, 'and not in the other');
  ends(t, push('y/z', '-f', 'old'), 1, /"old" is obsolete/, 'which has its own history');
  ends(
    t,
    push('x', ':refs/tags/release-1'),
    1,
    /is fixed/,
    'its default branch declares its names',
  );
  ends(t, push('x', `:${BRANCH}`), 1, /deletes amalgam\/tags/, 'its tag branch is guarded');
  t.equal(remote.id(BRANCH), root, "the repository's own has not changed");
});

t.test('the lock of a container that is gone holds up no push', async (t) => {
  const { remote, ann, B } = recordedTeam('server');
  remote.write('amalgam/record.lock', '77 word another-host');
  const longAgo = new Date(Date.now() - 24 * 60 * 60 * 1000);
  fs.utimesSync(remote.path('amalgam/record.lock'), longAgo, longAgo);
  t.equal(remoteText(ann.tryGit('push', 'origin', `${B}:refs/tags/v2`)), '', 'the push is silent');
  t.strictSame(recordedValues(remote, 'v2'), [B], 'and recorded');
});

t.test('a server that the second release set up works after an upgrade in place', async (t) => {
  const { root, cli } = secondRelease();
  const { remote, ann, stale, A, B } = recordedTeam('none');
  remote.must(process.execPath, [cli, 'install', '--server']);
  ann.git('push', '-q', 'origin', ':old');
  fs.rmSync(`${root}/dist`, { recursive: true });
  fs.cpSync(`${ROOT}/dist`, `${root}/dist`, { recursive: true });
  fs.copyFileSync(`${ROOT}/package.json`, `${root}/package.json`);

  remote.git('branch', '-D', 'amalgam/tags');
  ends(t, pushBranch(ann), 0, /has been put back/, 'what it noted serves to put the branch back');
  ends(t, stale.tryGit('push', '--tags'), 1, /"old" was removed/, 'what it recorded is enforced');
  t.equal(remoteText(ann.tryGit('push', 'origin', `+${B}:refs/tags/v1`)), '', 'a move passes');
  t.strictSame(recordedValues(remote, 'v1'), [A, B], 'and is recorded');
  stale.commit('Stray');
  ends(
    t,
    stale.tryGit('push', '-f', 'origin', 'HEAD:refs/tags/v1'),
    0,
    /doubted/,
    'an accident is doubted',
  );
  t.equal(remote.tryAmalgam('install', '--check').status, 0, 'install --check is content');
});
