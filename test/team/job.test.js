// `tags record` as a CI job runs it, on a remote without our hooks.
import t from 'tap';
import { serveOverHttp } from '../support/http.js';
import {
  BRANCH,
  checkoutOf,
  inBackground,
  recordedTeam,
  recordedValues,
} from '../support/record.js';
import { hintsIn } from '../support/sandbox.js';

const runJob = (remote, ...flags) => checkoutOf(remote).tryAmalgam('tags', 'record', ...flags);

/** Ann has moved `v1` to B and removed `old`, the job has seen that, and a stale clone undid it. */
function afterRollback() {
  const team = recordedTeam('job');
  team.ann.sh(`git tag -fam Moved v1 ${team.B}; git push -q origin +v1 :old`);
  runJob(team.remote);
  const live = team.remote.refs();
  team.stale.git('push', '-qf', '--tags');
  return { ...team, live };
}

/** A checkout in which `script` runs on the remote just before the job's first push. */
function interruptedBy(remote, script) {
  const job = checkoutOf(remote);
  const once = job.path('.git/once');
  job.write('.git/once', `cd '${remote.dir}'\n${script}\n`);
  job.git(
    'config',
    'remote.origin.receivepack',
    `if [ -f '${once}' ]; then sh -e '${once}' >&2; rm '${once}'; fi; git-receive-pack`,
  );
  return job;
}

t.test('a dry run pushes nothing', async (t) => {
  const { remote, ann } = afterRollback();
  ann.git('push', '-q', 'origin', 'main:refs/tags/v2');
  const before = remote.refs();
  t.match(runJob(remote, '--dry-run'), {
    status: 1,
    stdout: /would record tag "v2"[^]*rejected: tag "old"/,
  });
  t.match(runJob(remote, '--dry-run', '--repair'), {
    status: 0,
    stdout: /would be repaired: put back/,
  });
  t.equal(remote.refs(), before);
});

t.test('each hint of a rejection does what it says', async (t) => {
  const { remote, live } = afterRollback();
  const job = checkoutOf(remote);
  job.sh(hintsIn(job.tryAmalgam('tags', 'record').stdout)[0]);
  t.equal(remote.refs(), live);

  const kept = afterRollback();
  const rolledBack = kept.remote.refs('refs/tags');
  const lead = kept.remote.clone();
  for (const command of hintsIn(runJob(kept.remote).stdout, /keep/)) lead.sh(command);
  t.match(runJob(kept.remote, '--repair'), { status: 0, stdout: /^nothing new/ });
  t.equal(kept.remote.refs('refs/tags'), rolledBack);
});

t.test('two jobs at once both end well, and never force the branch', async (t) => {
  const { remote, ann, stale, A, B } = recordedTeam('none');
  remote.git('config', 'receive.denyNonFastForwards', 'true');
  const twoJobs = async () => {
    const jobs = [1, 2].map(() => checkoutOf(remote));
    const results = await Promise.all(
      jobs.map((job, n) =>
        inBackground(job.with({ TZ: `UTC+${n}` }), 'git amalgam tags record --repair'),
      ),
    );
    t.match(results, [{ status: 0 }, { status: 0 }]);
  };
  await twoJobs();
  ann.sh(`git tag -fam Moved v1 ${B}; git push -qf origin v1`);
  await twoJobs();
  stale.git('push', '-qf', '--tags');
  await twoJobs();
  t.same([remote.id('v1'), recordedValues(remote, 'v1')], [ann.id('v1'), [A, B]]);
});

t.test('a job that loses the race for the branch builds on the winner', async (t) => {
  const { remote, ann, C } = recordedTeam('job');
  ann.git('push', '-q', 'origin', 'main:refs/tags/v2');
  const job = interruptedBy(
    remote,
    `git tag v3 main; cd '${checkoutOf(remote).dir}'; git amalgam tags record`,
  );
  t.match(job.json('tags', 'record'), { ok: true, recorded: { length: 0 } });
  t.same([recordedValues(remote, 'v2'), recordedValues(remote, 'v3')], [[C], [C]]);
});

t.test('a repair never overwrites what changed since it looked', async (t) => {
  const { remote, A, B, C } = afterRollback();
  const result = interruptedBy(remote, `git update-ref refs/tags/v1 ${C}`).json(
    'tags',
    'record',
    '--repair',
  );
  t.same(
    result.repaired.map(({ name }) => name),
    ['old'],
  );
  t.same([result.ok, remote.id('v1'), recordedValues(remote, 'v1')], [true, C, [A, B, C]]);

  const kept = afterRollback();
  kept.ann.sh(
    `git fetch -q --no-tags; git switch -q amalgam/tags; printf '%s\n' '${A} v1' '${A} old' >>.gittags; git commit -qam Keep`,
  );
  const job = interruptedBy(
    kept.remote,
    `git fetch -q --no-tags '${kept.ann.dir}' ${BRANCH}:${BRANCH}`,
  );
  t.match(job.json('tags', 'record', '--repair'), { ok: true, repaired: { length: 0 } });
  t.same([kept.remote.id('v1^{}'), kept.remote.id('old')], [A, A], 'nor a decision to keep it');
});

t.test('a purge stays a purge', async (t) => {
  const { remote, ann, stale } = recordedTeam('job');
  const secret = ann.commit('Secret');
  ann.sh('git tag -fam Secret v1; git push -qf origin v1');
  runJob(remote);
  stale.git('push', '-qf', '--tags');
  const holder = ann.with({ PATH: process.env.PATH });
  for (const job of [checkoutOf(remote), holder]) {
    t.match(
      job.json('tags', 'record', '--repair', '--dry-run'),
      { ok: true },
      'on no branch, but still there',
    );
  }

  remote.git('gc', '-q', '--prune=now');
  for (const job of [checkoutOf(remote), holder]) {
    t.match(job.tryAmalgam('tags', 'record', '--repair'), {
      status: 1,
      stdout: `can't repair it: commit ${secret.slice(0, 7)} is gone from origin`,
    });
  }
  t.equal(remote.id(`${secret}^{commit}`), null);
  t.match(checkoutOf(remote).sh(hintsIn(runJob(remote, '--repair').stdout)[0]), secret.slice(0, 7));
});

t.test('an old server, which gives out only what its refs point at', async (t) => {
  const { remote, live } = afterRollback();
  const job = checkoutOf(remote);
  job.git('config', 'protocol.version', '0');
  job.amalgam('tags', 'record', '--repair');
  t.equal(remote.refs(), live);
});

t.test('the kinds of name come from the default branch alone', async (t) => {
  const { remote, ann, A, B } = recordedTeam('job');
  const push = (...specs) => ann.git('push', '-qf', 'origin', ...specs);
  push(`${A}:refs/tags/nightly`, `${A}:refs/tags/release-1`, `${A}:refs/tags/release-2`);
  runJob(remote);
  push(`${B}:refs/tags/nightly`);
  runJob(remote);
  push(`${A}:refs/tags/nightly`, `${B}:refs/tags/release-1`, ':release-2', `${B}:refs/tags/purged`);
  const job = remote.clone();
  job.commit('Not merged', {
    '.gitamalgam': '[amalgam]\nfloatingTag = release-1\nretiredTag = nightly\n',
  });
  const { recorded, rejected } = job.json('tags', 'record', '--repair');
  t.same(recorded, [{ name: 'nightly', id: A, object: A }]);
  t.same(
    rejected.map(({ name, reason }) => `${name} ${reason}`),
    ['purged retired', 'release-1 fixed', 'release-2 fixed'],
  );
  t.same(
    ['purged', 'release-1', 'release-2'].map((name) => remote.id(name)),
    [null, A, A],
  );
});

t.test('a name that is retired later is removed, not put back', async (t) => {
  const { remote, ann, A, B } = recordedTeam('job');
  ann.commit('Retire old', { '.gitamalgam': '[amalgam]\nretiredTag = old\n' });
  ann.git('push', '-q', 'origin', 'main', `+${B}:refs/tags/old`);
  t.match(runJob(remote, '--repair'), { status: 0, stdout: /"old" is retired/ });
  t.same([remote.id('old'), recordedValues(remote, 'old')], [null, [A, null]]);
});

t.test("a tag file's decision is taken, once", async (t) => {
  const { remote, ann, A } = afterRollback();
  const none = A.replace(/./g, '0');
  ann.commit('Bring it back', {
    '.gittags': [A, none, A, A, A].map((id) => `${id} old\n`).join(''),
  });
  ann.git('push', '-q', 'origin', 'HEAD:refs/heads/topic');
  t.match(checkoutOf(remote).json('tags', 'record', '--repair'), {
    recorded: [{ name: 'old', id: A }],
    repaired: [{ name: 'v1' }],
  });
  ann.git('push', '-q', 'origin', ':old');
  runJob(remote);
  ann.git('push', '-q', 'origin', 'old');
  t.match(runJob(remote), { status: 1, stdout: /"old" was removed/ });
});

t.test("a clone's own hooks and settings don't stop or widen the repair", async (t) => {
  const { remote, live } = afterRollback();
  const clone = remote.clone().installed();
  clone.sh('git config push.followTags true; git tag -am Private private; echo edit >untracked');
  const own = () => [clone.refs('refs/heads', 'refs/tags'), clone.git('status', '--short')];
  const before = own();
  clone.amalgam('tags', 'record', '--repair');
  t.same([remote.refs(), own()], [live, before]);

  for (const flags of [['--mirror'], ['--filter=blob:none']]) {
    const other = afterRollback();
    other.remote.git('config', 'uploadpack.allowFilter', 'true');
    other.remote.clone(...flags).amalgam('tags', 'record', '--repair');
    t.equal(other.remote.refs(), other.live, flags[0]);
  }
});

t.test('a tag that the host protects holds up no other', async (t) => {
  const { remote, ann } = afterRollback();
  remote.write(
    'hooks/update',
    '#!/bin/sh\n[ "$1" != refs/tags/old ] || { echo old is protected; exit 1; }\n',
    0o755,
  );
  t.match(runJob(remote, '--repair'), { status: 1, stdout: /can't repair it: .*old is protected/ });
  t.equal(remote.id('v1'), ann.id('v1'));
});

t.test('after git push --mirror has deleted the branch', async (t) => {
  const { remote, ann, stale, A, B } = recordedTeam('job');
  const backup = remote.clone('--mirror');
  ann.sh(`git tag -fam Moved v1 ${B}; git push -qf origin v1`);
  runJob(remote);
  const [tip, witness] = [remote.id(BRANCH), remote.clone()];
  const restores = (job, how) => {
    t.match(job.tryAmalgam('tags', 'record', '--repair'), {
      status: 0,
      stderr: how,
      stdout: /repaired/,
    });
    t.same([remote.id(BRANCH), remote.id('v1')], [tip, ann.id('v1')]);
  };

  stale.sh('git fetch -q; git push -q --mirror');
  t.equal(remote.id(BRANCH), null);
  restores(checkoutOf(remote), /was deleted/);

  backup.git('push', '-q');
  restores(witness, /was set back/);

  // The first such push has also deleted this clone's tracking ref.
  stale.git('push', '-q', '--mirror');
  t.match(runJob(remote), { status: 0, stdout: /^started amalgam\/tags on origin with 2 tags/ });
  t.same(recordedValues(remote, 'v1'), [A], 'with no copy in reach, the history starts anew');
});

t.test('a dropped connection does not pass for the lack of a copy', async (t) => {
  const { remote, stale } = recordedTeam('job');
  stale.sh('git fetch -q; git push -q --mirror');
  const job = checkoutOf(remote);
  const dropsSecond = 'echo >>"$0-log"; [ $(wc -l <"$0-log") != 2 ] && exec git upload-pack "$@"';
  job.write('.git/flaky', `#!/bin/sh\n${dropsSecond}\n`, 0o755);
  job.git('config', 'remote.origin.uploadpack', job.path('.git/flaky'));
  t.match(job.tryAmalgam('tags', 'record'), { status: 3, stderr: /can't reach origin/ });
  t.equal(remote.id(BRANCH), null);
  t.match(job.tryAmalgam('tags', 'record'), { status: 0, stderr: /restored from a copy/ });
});

t.test('a tag of a tag, and of a blob', async (t) => {
  const { remote, ann } = recordedTeam('job');
  ann.sh(`git tag -am Inner inner; git -c advice.nestedTag=false tag -am Outer release-1 inner
    git tag -am Key release-key main:.gitamalgam; git push -q origin release-1 release-key`);
  runJob(remote);
  const live = remote.refs();
  remote.sh('git tag -d release-1 release-key; git gc -q --prune=now');
  t.match(runJob(remote, '--repair'), { status: 0 });
  t.equal(remote.refs(), live);
});

t.test('over HTTP, to where pushes go, with the password kept out of the log', async (t) => {
  const { remote, live } = afterRollback();
  const http = await serveOverHttp(t, { password: 'secret' });
  const job = checkoutOf(recordedTeam('none').remote);
  job.git('config', 'remote.origin.pushurl', http.url(remote, 'ci'));
  const byUrl = job.tryAmalgam('tags', 'record', '--remote', http.url(remote, 'ci'));
  t.match(byUrl, { status: 1, stdout: /rejected/ });
  t.notMatch(byUrl.text, 'secret');
  job.amalgam('tags', 'record', '--repair');
  t.equal(remote.refs(), live);
});

t.test('clear errors', async (t) => {
  const { remote, ann } = recordedTeam('none');
  t.match(runJob(remote, '--remote=orign'), { status: 2, stderr: /did you mean "origin"/ });
  t.match(remote.tryAmalgam('tags', 'record'), { status: 2, stderr: /no remote to record/ });

  remote.write('hooks/pre-receive', '#!/bin/sh\necho read-only token; exit 1\n', 0o755);
  t.match(runJob(remote), {
    status: 1,
    stderr: /can't push amalgam\/tags to origin: .*read-only token/,
  });
  remote.remove('hooks/pre-receive');

  ann.git('push', '-q', 'origin', 'main:amalgam');
  for (const result of [runJob(remote), remote.tryAmalgam('install', '--server')]) {
    t.match(result, { status: 1, stderr: /refs\/heads\/amalgam is in the way/ });
  }
  const job = checkoutOf(remote);
  remote.remove('');
  t.match(job.tryAmalgam('tags', 'record'), { status: 3, stderr: /can't reach origin/ });
});

t.test('a record that was started anew is told of, and not forced back', async (t) => {
  const { remote, ann, B } = recordedTeam('job');
  const keeper = remote.clone();
  ann.git('push', '-q', 'origin', `:${BRANCH}`, `${B}:refs/tags/v2`);
  runJob(remote);
  const anew = remote.id(BRANCH);
  t.match(keeper.tryAmalgam('tags', 'record'), { status: 0, stderr: /rewritten or started anew/ });
  t.equal(remote.id(BRANCH), anew);
});

t.test('a damaged copy of a tag object is never pushed', async (t) => {
  const { remote, stale } = afterRollback();
  const editor = remote.clone('--branch=amalgam/tags');
  editor.sh(`find tag-objects -type f | while read -r copy; do echo more >>"$copy"; done
    git commit -qam damage; git push -q`);
  t.match(runJob(remote, '--repair'), { status: 1, stdout: /copy of tag object .* damaged/ });
  t.same([remote.id('v1'), remote.id('old')], [stale.id('v1'), null]);
});
