// `tags record` as a CI job runs it, on a remote without our hooks.
import t from 'tap';
import { serveOverHttp } from '../support/http.js';
import {
  BRANCH,
  checkoutOf,
  inBackground,
  recordedTeam,
  recordedValues,
  ends,
  runJob,
} from '../support/record.js';
import { hintsIn } from '../support/sandbox.js';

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
  ends(
    t,
    runJob(remote, '--dry-run'),
    1,
    /would record tag "v2"[^]*rejected: tag "old"/,
    'it reports, and exits as the real run would',
  );
  ends(
    t,
    runJob(remote, '--dry-run', '--repair'),
    0,
    /would be repaired: put back/,
    'it says what a repair would do',
  );
  t.equal(remote.refs(), before, 'no ref has changed');
});

t.test('each hint of a rejection does what it says', async (t) => {
  const { remote, live } = afterRollback();
  const job = checkoutOf(remote);
  job.sh(hintsIn(job.tryAmalgam('tags', 'record').stdout)[0]);
  t.equal(remote.refs(), live, 'the first hint repairs');

  const kept = afterRollback();
  const rolledBack = kept.remote.refs('refs/tags');
  const lead = kept.remote.clone();
  for (const command of hintsIn(runJob(kept.remote).stdout, /keep/)) lead.sh(command);
  ends(
    t,
    runJob(kept.remote, '--repair'),
    0,
    /^nothing new/,
    'what was kept is no longer rejected',
  );
  t.equal(kept.remote.refs('refs/tags'), rolledBack, 'the tags stay as they were found');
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
    t.strictSame(
      results.map(({ status }) => status),
      [0, 0],
      'both exit with 0',
    );
  };
  await twoJobs();
  ann.sh(`git tag -fam Moved v1 ${B}; git push -qf origin v1`);
  await twoJobs();
  stale.git('push', '-qf', '--tags');
  await twoJobs();
  t.strictSame(
    [remote.id('v1'), recordedValues(remote, 'v1')],
    [ann.id('v1'), [A, B]],
    'the tag is repaired, and the move was recorded once',
  );
});

t.test('a job that loses the race for the branch builds on the winner', async (t) => {
  const { remote, ann, C } = recordedTeam('job');
  ann.git('push', '-q', 'origin', 'main:refs/tags/v2');
  const job = interruptedBy(
    remote,
    `git tag v3 main; cd '${checkoutOf(remote).dir}'; git amalgam tags record`,
  );
  const { ok, recorded } = job.json('tags', 'record');
  t.strictSame([ok, recorded], [true, []], 'the loser has nothing left to record');
  t.strictSame(
    [recordedValues(remote, 'v2'), recordedValues(remote, 'v3')],
    [[C], [C]],
    'each tag has one line',
  );
});

t.test('a repair never overwrites what changed since it looked', async (t) => {
  const { remote, A, B, C } = afterRollback();
  const result = interruptedBy(remote, `git update-ref refs/tags/v1 ${C}`).json(
    'tags',
    'record',
    '--repair',
  );
  t.strictSame(
    result.repaired.map(({ name }) => name),
    ['old'],
    'only the unchanged tag is repaired',
  );
  t.strictSame(
    [result.ok, remote.id('v1'), recordedValues(remote, 'v1')],
    [true, C, [A, B, C]],
    'the newer value stays, and is recorded',
  );

  const kept = afterRollback();
  kept.ann.sh(
    `git fetch -q --no-tags; git switch -q amalgam/tags; printf '%s\n' '${A} v1' '${A} old' >>.gittags; git commit -qam Keep`,
  );
  const job = interruptedBy(
    kept.remote,
    `git fetch -q --no-tags '${kept.ann.dir}' ${BRANCH}:${BRANCH}`,
  );
  const { ok, repaired } = job.json('tags', 'record', '--repair');
  t.strictSame([ok, repaired], [true, []], 'a job that is overtaken by a decision repairs nothing');
  t.strictSame(
    [kept.remote.id('v1^{}'), kept.remote.id('old')],
    [A, A],
    'nor a decision to keep it',
  );
});

t.test('a purge stays a purge', async (t) => {
  const { remote, ann, stale } = recordedTeam('job');
  const secret = ann.commit('Secret');
  ann.sh('git tag -fam Secret v1; git push -qf origin v1 HEAD:refs/heads/topic');
  runJob(remote);
  ann.git('push', '-q', 'origin', ':topic');
  stale.git('push', '-qf', '--tags');
  const holder = ann.with({ PATH: process.env.PATH });
  for (const job of [checkoutOf(remote), holder]) {
    const { ok } = job.json('tags', 'record', '--repair', '--dry-run');
    t.equal(ok, true, 'a commit on no branch serves while the remote has it');
  }

  remote.git('gc', '-q', '--prune=now');
  for (const job of [checkoutOf(remote), holder]) {
    ends(
      t,
      job.tryAmalgam('tags', 'record', '--repair'),
      1,
      `can't repair it: commit ${secret.slice(0, 7)} is gone from origin`,
      'a commit that is gone is an obstacle',
    );
  }
  t.equal(remote.id(`${secret}^{commit}`), null, 'no clone has pushed the commit back');
  t.match(
    checkoutOf(remote).sh(hintsIn(runJob(remote, '--repair').stdout)[0]),
    secret.slice(0, 7),
    'the first hint shows where the tag has been',
  );
});

t.test('an old server, which gives out only what its refs point at', async (t) => {
  const { remote, live } = afterRollback();
  const job = checkoutOf(remote);
  job.git('config', 'protocol.version', '0');
  job.amalgam('tags', 'record', '--repair');
  t.equal(remote.refs(), live, 'the repair works');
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
  t.strictSame(recorded, [{ name: 'nightly', id: A, object: A }], 'a floating tag may go back');
  t.strictSame(
    rejected.map(({ name, reason }) => `${name} ${reason}`),
    ['purged retired', 'release-1 fixed', 'release-2 fixed'],
    'fixed and retired names are enforced',
  );
  t.strictSame(
    ['purged', 'release-1', 'release-2'].map((name) => remote.id(name)),
    [null, A, A],
    'the repairs are made',
  );
});

t.test('a name that is retired later is removed, not put back', async (t) => {
  const { remote, ann, A, B } = recordedTeam('job');
  ann.commit('Retire old', { '.gitamalgam': '[amalgam]\nretiredTag = old\n' });
  ann.git('push', '-q', 'origin', 'main', `+${B}:refs/tags/old`);
  ends(t, runJob(remote, '--repair'), 0, /"old" is retired/, 'it is rejected as retired');
  t.strictSame(
    [remote.id('old'), recordedValues(remote, 'old')],
    [null, [A, null]],
    'its removal is made and recorded',
  );
});

t.test("a tag file's decision is taken, once", async (t) => {
  const { remote, ann, A } = afterRollback();
  const none = A.replace(/./g, '0');
  ann.commit('Bring it back', {
    '.gittags': [A, none, A, A, A].map((id) => `${id} old\n`).join(''),
  });
  ann.git('push', '-q', 'origin', 'HEAD:refs/heads/topic');
  t.hasStrict(
    checkoutOf(remote).json('tags', 'record', '--repair'),
    {
      recorded: [{ name: 'old', id: A }],
      repaired: [{ name: 'v1' }],
    },
    'the decided tag is recorded, and the other repaired',
  );
  ann.git('push', '-q', 'origin', ':old');
  runJob(remote);
  ann.git('push', '-q', 'origin', 'old');
  ends(t, runJob(remote), 1, /"old" was removed/, 'the same lines do not decide again');
});

t.test("a clone's own hooks and settings don't stop or widen the repair", async (t) => {
  const { remote, live } = afterRollback();
  const clone = remote.clone().installed();
  clone.sh('git config push.followTags true; git tag -am Private private; echo edit >untracked');
  const own = () => [clone.refs('refs/heads', 'refs/tags'), clone.git('status', '--short')];
  const before = own();
  clone.amalgam('tags', 'record', '--repair');
  t.strictSame(
    [remote.refs(), own()],
    [live, before],
    'the remote is repaired, and the clone is as it was',
  );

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
  ends(
    t,
    runJob(remote, '--repair'),
    1,
    /can't repair it: .*old is protected/,
    "the host's reason is passed on",
  );
  t.equal(remote.id('v1'), ann.id('v1'), 'the other tag is repaired');
});

t.test('after git push --mirror has deleted the branch', async (t) => {
  const { remote, ann, stale, A, B } = recordedTeam('job');
  const backup = remote.clone('--mirror');
  ann.sh(`git tag -fam Moved v1 ${B}; git push -qf origin v1`);
  runJob(remote);
  const [tip, witness] = [remote.id(BRANCH), remote.clone()];
  const restores = (job, how) => {
    ends(
      t,
      job.tryAmalgam('tags', 'record', '--repair'),
      0,
      new RegExp(`repaired[^]*${how.source}`),
      'the job warns, and repairs',
    );
    t.strictSame(
      [remote.id(BRANCH), remote.id('v1')],
      [tip, ann.id('v1')],
      'the branch and the tag are back',
    );
  };

  stale.sh('git fetch -q; git push -q --mirror');
  t.equal(remote.id(BRANCH), null, 'the push has deleted the branch');
  restores(checkoutOf(remote), /was deleted/);

  backup.git('push', '-q');
  restores(witness, /was set back/);

  // The first such push has also deleted this clone's tracking ref.
  stale.git('push', '-q', '--mirror');
  ends(
    t,
    runJob(remote),
    0,
    /^started amalgam\/tags on origin with 2 tags/,
    'the job says that it starts anew',
  );
  t.strictSame(recordedValues(remote, 'v1'), [A], 'with no copy in reach, the history starts anew');
});

t.test('a dropped connection does not pass for the lack of a copy', async (t) => {
  const { remote, stale } = recordedTeam('job');
  stale.sh('git fetch -q; git push -q --mirror');
  const job = checkoutOf(remote);
  const dropsSecond = 'echo >>"$0-log"; [ $(wc -l <"$0-log") != 2 ] && exec git upload-pack "$@"';
  job.write('.git/flaky', `#!/bin/sh\n${dropsSecond}\n`, 0o755);
  job.git('config', 'remote.origin.uploadpack', job.path('.git/flaky'));
  ends(t, job.tryAmalgam('tags', 'record'), 3, /can't reach origin/, 'the job fails');
  t.equal(remote.id(BRANCH), null, 'it starts no new branch');
  ends(t, job.tryAmalgam('tags', 'record'), 0, /restored from a copy/, 'the next run restores it');
});

t.test('a tag of a tag, and of a blob', async (t) => {
  const { remote, ann } = recordedTeam('job');
  ann.sh(`git tag -am Inner inner; git -c advice.nestedTag=false tag -am Outer release-1 inner
    git tag -am Key release-key main:.gitamalgam; git push -q origin release-1 release-key`);
  runJob(remote);
  const live = remote.refs();
  remote.sh('git tag -d release-1 release-key; git gc -q --prune=now');
  t.hasStrict(runJob(remote, '--repair'), { status: 0 }, 'the repair ends well');
  t.equal(remote.refs(), live, 'both are back, bit for bit');
});

t.test('over HTTP, to where pushes go, with the password kept out of the log', async (t) => {
  const { remote, live } = afterRollback();
  const http = await serveOverHttp(t, { password: 'secret' });
  const job = checkoutOf(recordedTeam('none').remote);
  job.git('config', 'remote.origin.pushurl', http.url(remote, 'ci'));
  const byUrl = job.tryAmalgam('tags', 'record', '--remote', http.url(remote, 'ci'));
  ends(t, byUrl, 1, /rejected/, 'a remote can be given by its URL');
  t.notMatch(byUrl.text, 'secret', 'the password is not shown');
  job.amalgam('tags', 'record', '--repair');
  t.equal(remote.refs(), live, 'the repair goes to the push URL');
});

t.test('clear errors', async (t) => {
  const { remote, ann } = recordedTeam('none');
  ends(
    t,
    runJob(remote, '--remote=orign'),
    2,
    /did you mean "origin"/,
    'a slip in the name of the remote',
  );
  ends(
    t,
    remote.tryAmalgam('tags', 'record'),
    2,
    /no remote to record/,
    'a repository without a remote',
  );

  remote.write('hooks/pre-receive', '#!/bin/sh\necho read-only token; exit 1\n', 0o755);
  ends(
    t,
    runJob(remote),
    1,
    /can't push amalgam\/tags to origin: .*read-only token/,
    'a token that may not push',
  );
  remote.remove('hooks/pre-receive');

  ann.git('push', '-q', 'origin', 'main:amalgam');
  for (const result of [runJob(remote), remote.tryAmalgam('install', '--server')]) {
    ends(t, result, 1, /refs\/heads\/amalgam is in the way/, 'a branch in the way');
  }
  const job = checkoutOf(remote);
  remote.remove('');
  ends(t, job.tryAmalgam('tags', 'record'), 3, /can't reach origin/, 'a remote that is gone');
});

t.test('a job that may not push', async (t) => {
  const { remote, ann } = afterRollback();
  ann.git('push', '-q', 'origin', 'main:refs/tags/v2');
  const banner =
    'echo; echo ======; echo "error: The branch is protected."; echo; echo Ask an owner.';
  remote.write('hooks/pre-receive', `#!/bin/sh\n${banner}; exit 1\n`, 0o755);
  const result = runJob(remote, '--repair');
  ends(
    t,
    result,
    1,
    /could not record tag "v2"[^]*rejected: tag "old"[^]*rejected: tag "v1"/,
    'names all that it found',
  );
  const reason = 'The branch is protected. Ask an owner. (pre-receive hook declined)';
  t.equal(
    result.stderr,
    `error: can't push amalgam/tags to origin: ${reason}\n`,
    "passes on the host's words, without its banner",
  );
  const { ok, recorded, unrecorded } = checkoutOf(remote).json('tags', 'record');
  t.strictSame(
    [ok, recorded, unrecorded.map(({ name }) => name)],
    [false, [], ['v2']],
    'says so in JSON too',
  );
  const library = await checkoutOf(remote).open();
  await t.rejects(library.recordTags(), { code: 'refused' }, 'the library throws');
});

t.test('each repair gives the command that keeps the tag as it was found', async (t) => {
  const { remote, ann, A, B } = recordedTeam('job');
  ann.sh(`git tag -am Again again ${B}; git tag -am Web web ${B}; git tag -am Fixed release-1 ${A}
    git push -q origin again web release-1 ${A}:refs/tags/release-2`);
  runJob(remote);
  checkoutOf(remote).amalgam('tags', 'remove', '--push', 'again', 'web');
  // One is pushed again to start a release, and one is made on the web, as a lightweight tag.
  ann.commit('Elsewhere');
  ann.sh(
    `git tag -fam Moved release-1; git push -qf origin again ${B}:refs/tags/web release-1 :release-2`,
  );
  const found = remote.refs('refs/tags');

  const result = runJob(remote, '--repair');
  ends(t, result, 0, /"again".*\n.*unpublishes any release/, 'the job says what a removal costs');
  const repaired = remote.refs();
  checkoutOf(remote).sh(hintsIn(result.stdout)[0]);
  t.equal(remote.refs(), repaired, 'the first hint changes nothing');
  for (const command of hintsIn(result.stdout, /keep/)) checkoutOf(remote).sh(command);
  t.equal(
    remote.refs('refs/tags'),
    found,
    'the others bring back the very objects, from any checkout',
  );
  ends(t, runJob(remote, '--repair'), 0, /^nothing new/, 'and the job leaves them');
});

t.test('a host without atomic push', async (t) => {
  const { remote, live } = afterRollback();
  remote.git('config', 'receive.advertiseAtomic', 'false');
  remote.write('hooks/update', '#!/bin/sh\n[ "$1" != refs/tags/old ]\n', 0o755);
  const half = /"v1".*\n +repaired[^]*"old".*\n +can't repair it: .*hook declined/;
  ends(t, runJob(remote, '--repair'), 1, half, 'a repair that stops half way says what is left');
  remote.remove('hooks/update');
  t.strictSame(
    checkoutOf(remote)
      .json('tags', 'record', '--repair')
      .repaired.map(({ name }) => name),
    ['old'],
    'a second run does the rest',
  );
  t.equal(remote.refs(), live, 'all is as it was recorded');
});

t.test('no repair brings back a retired commit', async (t) => {
  const { remote, ann, A, B } = recordedTeam('job');
  const key = ann.commit('Key');
  ann.git('push', '-q', 'origin', 'main', 'main:refs/tags/release-1');
  runJob(remote);
  ann.git('reset', '-q', '--hard', B);
  ann.commit('Purge', { '.gitamalgam': `${ann.read('.gitamalgam')}retiredCommit = ${key}\n` });
  ann.git('push', '-qf', 'origin', 'main', `${A}:refs/tags/release-1`);
  ends(
    t,
    runJob(remote, '--repair'),
    1,
    /can't repair it: commit \w+ is retired/,
    'it is an obstacle',
  );
  t.equal(remote.id('release-1'), A, 'the tag stays where the purge put it');
});

t.test('a tag branch that was started anew is told of, and not forced back', async (t) => {
  const { remote, ann, B } = recordedTeam('job');
  const keeper = remote.clone();
  ann.git('push', '-q', 'origin', `:${BRANCH}`, `${B}:refs/tags/v2`);
  runJob(remote);
  const anew = remote.id(BRANCH);
  ends(t, keeper.tryAmalgam('tags', 'record'), 0, /rewritten or started anew/, 'the job warns');
  t.equal(remote.id(BRANCH), anew, 'the new branch stays');
});

t.test('a damaged copy of a tag object is never pushed', async (t) => {
  const { remote, stale } = afterRollback();
  const editor = remote.clone('--branch=amalgam/tags');
  editor.sh(`find tag-objects -type f | while read -r copy; do echo more >>"$copy"; done
    git commit -qam damage; git push -q`);
  ends(t, runJob(remote, '--repair'), 1, /copy of tag object .* damaged/, 'the damage is named');
  t.strictSame(
    [remote.id('v1'), remote.id('old')],
    [stale.id('v1'), null],
    'only the other tag is repaired',
  );
});
