// Accidents and their corrections, through real Git: with the job, and with the server's hooks.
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
import { hintsIn } from '../support/sandbox.js';

const LONG_AGO = { GIT_COMMITTER_DATE: '2001-01-01T00:00:00Z' };

/** Each has `ann` do what the team meant, and gives the stale clone's accident. */
const ACCIDENTS = {
  stray: ({ stale }) => {
    stale.commit('Stray');
    return () => stale.tryGit('push', '-f', 'origin', 'HEAD:refs/tags/v1');
  },
  older: ({ stale, A }) => {
    stale.with(LONG_AGO).git('tag', '-fam', 'Draft', 'v1', A);
    return () => stale.tryGit('push', '-f', 'origin', 'v1');
  },
  erased: ({ ann, stale, B, C }) => {
    ann.sh(`git tag -am Two v2 ${B}; git tag v3 ${C}; git push -q origin v2 v3`);
    return () => stale.tryGit('push', '--prune', '--tags', 'origin');
  },
};

function beforeAccident(keeper, reason) {
  const team = recordedTeam(keeper);
  const happen = ACCIDENTS[reason](team);
  if (keeper === 'job') runJob(team.remote);
  return { ...team, happen, meant: team.remote.refs('refs/tags') };
}

const namesIn = (tags) => tags.map(({ name }) => name);

for (const reason of Object.keys(ACCIDENTS)) {
  const names = reason === 'erased' ? ['v2', 'v3'] : ['v1'];

  t.test(`the job never undoes the correction of an accident: ${reason}`, async (t) => {
    const { remote, ann, happen, meant } = beforeAccident('job', reason);
    happen();
    const { ok, doubted, recorded } = checkoutOf(remote).json('tags', 'record', '--repair');
    t.strictSame(
      [ok, namesIn(recorded), doubted.map((tag) => `${tag.name} ${tag.reason}`)],
      [false, names, names.map((name) => `${name} ${reason}`)],
      'the accident is recorded and doubted',
    );
    ends(t, runJob(remote, '--repair'), 0, /^nothing new/, 'only that run is red');

    ann.git('push', '-qf', '--tags');
    for (const run of ['first', 'second']) {
      const said = /perhaps by accident[^]*to see[^]*to restore[^]*to confirm/;
      ends(
        t,
        runJob(remote, '--repair'),
        1,
        said,
        `the ${run} run after the correction offers both ways`,
      );
    }
    t.equal(remote.refs('refs/tags'), meant, 'the correction stays');
    checkoutOf(remote).sh(hintsIn(runJob(remote).stdout, /restore/)[0]);
    ends(t, runJob(remote, '--repair'), 0, /^nothing new/, 'a decision ends it');
    t.equal(remote.refs('refs/tags'), meant, 'with the very same objects');
  });

  t.test(`each hint of a doubt does what it says, in any checkout: ${reason}`, async (t) => {
    for (const purpose of [/restore/, /confirm/]) {
      const { remote, ann, happen, meant } = beforeAccident('job', reason);
      happen();
      const found = remote.refs('refs/tags');
      const { stdout } = runJob(remote);
      const before = remote.refs();
      t.match(checkoutOf(remote).sh(hintsIn(stdout)[0]), `Doubted: ${names[0]}`, 'the first shows');
      t.equal(remote.refs(), before, 'and changes nothing');

      const commands = hintsIn(stdout, purpose);
      t.equal(commands.length, 1, `one line is to ${purpose.source} all`);
      checkoutOf(remote).sh(commands[0]);
      const decided = purpose.source === 'restore' ? meant : found;
      t.equal(remote.refs('refs/tags'), decided, 'it does so');
      if (decided === found) ann.git('push', '-qf', '--tags');
      else happen();
      const { repaired, doubted } = checkoutOf(remote).json('tags', 'record', '--repair');
      // The same removals are a new accident, which only a fixed name would rule out.
      if (decided === meant && reason === 'erased')
        t.strictSame(namesIn(doubted), names, 'a repeat is doubted again');
      else
        t.strictSame(
          [namesIn(repaired), remote.refs('refs/tags')],
          [names, decided],
          'the decision is enforced',
        );
    }
  });

  t.test(`a server warns, and tells nobody to drop the good copy: ${reason}`, async (t) => {
    const { remote, ann, happen, meant } = beforeAccident('server', reason);
    ends(
      t,
      happen(),
      0,
      /warning: recorded, but doubted[^]*to see[^]*to restore[^]*to confirm/,
      'the accident passes, with a warning',
    );
    const correction = ann.tryGit('push', '-f', '--tags');
    ends(t, correction, 1, /perhaps by accident/, 'the correction is refused');
    const [show, insist, ...others] = hintsIn(remoteText(correction));
    ann.sh(show);
    t.strictSame([ann.refs('refs/tags'), others], [meant, []], 'the first hint only shows');
    t.equal(remoteText(ann.run('sh', ['-ec', insist])), '', 'the second passes in silence');
    t.equal(remote.refs('refs/tags'), meant, 'and restores the tags');
  });
}

t.test('a stale --mirror erases releases, their commits and the tag branch', async (t) => {
  const { remote, ann, stale } = recordedTeam('job');
  const keeper = remote.clone();
  for (const name of ['v2', 'v3']) ann.git('tag', '-am', name, name, ann.commit(name));
  ann.git('push', '-q', 'origin', 'main', '--tags');
  keeper.sh('git amalgam tags record; git fetch -q --no-tags');
  const meant = remote.refs('refs/tags');
  stale.git('push', '-q', '--mirror');
  const result = keeper.tryAmalgam('tags', 'record', '--repair');
  ends(t, result, 1, /doubted: several tags were removed at once.*"v2", "v3"/, 'both are doubted');
  checkoutOf(remote).sh(hintsIn(result.stdout, /restore/)[0]);
  t.equal(remote.refs('refs/tags'), meant, 'the hint fetches commits that no ref holds');
});

t.test('one short command restores many tags, in one commit', async (t) => {
  const { remote, ann, stale } = recordedTeam('job');
  const names = ['rc/1', 'v2', 'v3', 'v4', 'v5', 'v6'];
  for (const name of names) ann.git('update-ref', `refs/tags/${name}`, ann.commit(name));
  ann.sh('git tag -fam Six v6; git push -q origin main --tags');
  runJob(remote);
  const meant = remote.refs('refs/tags');
  stale.git('push', '-q', '--prune', '--tags', 'origin');
  const [restore] = hintsIn(runJob(remote).stdout, /restore/);
  t.match(restore, /^git amalgam tags set -f --push( \S+ \w{12}){6}$/, 'it lists pairs');
  const before = remote.id(BRANCH);
  checkoutOf(remote).sh(restore);
  t.equal(remote.refs('refs/tags'), meant, 'all are back');
  t.equal(remote.id(`${BRANCH}^`), before, 'by one decision');
});

t.test('after two accidents, to restore brings back neither', async (t) => {
  const { remote, stale, happen, meant, A } = beforeAccident('server', 'older');
  happen();
  stale.with({ GIT_COMMITTER_DATE: '2000-01-01T00:00:00Z' }).git('tag', '-fam', 'Sketch', 'v1', A);
  checkoutOf(remote).sh(hintsIn(remoteText(happen()), /restore/)[0]);
  t.equal(remote.refs('refs/tags'), meant, 'the tag is as before the first');
});

t.test('a server tells nobody to take a value that it has rejected itself', async (t) => {
  const { remote, ann, A, C } = recordedTeam('server');
  ann.sh(`git tag release ${A}; git push -q origin release`);
  for (const onWeb of [
    ['-f', 'release', C],
    ['-d', 'release'],
  ]) {
    remote.git('tag', ...onWeb);
    const said = remoteText(ann.tryGit('push', '-f', 'origin', 'HEAD^:refs/tags/release'));
    t.match(said, /is fixed at[^]*the server's own is wrong too/, `it tells of tag ${onWeb[0]}`);
    ann.sh(hintsIn(said)[0]);
    t.equal(ann.id('release'), A, 'the first hint leaves the good copy');
  }
});

t.test("a clone's own hook tells nobody to drop the good copy either", async (t) => {
  const { remote, happen, meant } = beforeAccident('server', 'erased');
  const clone = remote.clone().installed();
  happen();
  const refused = clone.tryGit('push', '--tags');
  ends(t, refused, 1, /"v2" was removed[^]*may be an accident/, 'it says that there is a doubt');
  clone.sh(hintsIn(refused.stderr)[0]);
  t.equal(clone.refs('refs/tags'), meant, 'the first hint only shows');
  const { remedy } = await (await clone.open()).checkPush({ remote: 'origin', tags: ['v2', 'v3'] });
  t.equal(remedy.command, 'git amalgam tags check', 'so does the one for all');

  clone.sh(hintsIn(refused.stderr, /insist/)[0]);
  clone.git('push', '-q', '-o', 'amalgam.insist=refs/tags/v3', 'origin', 'v3');
  t.equal(remote.refs('refs/tags'), meant, "to insist restores them, by a ref's whole name too");
});

t.test('what a team does on purpose is not doubted', async (t) => {
  const { remote, ann, A, B, C } = recordedTeam('job');
  const isGreenAfter = (script, name) => {
    ann.sh(script);
    ends(t, runJob(remote), 0, /^recorded/, name);
  };
  isGreenAfter(
    `git push -q origin ${B}:refs/tags/rc1 ${C}:refs/tags/rc2 ${A}:refs/tags/nightly`,
    'new tags',
  );
  isGreenAfter(
    `git push -q origin ${C}:refs/tags/v2 :rc1 :rc2`,
    'candidates go, and the release is at the last',
  );
  isGreenAfter(`git push -qf origin ${B}:refs/tags/old`, 'a move to a commit below the tip');
  const aside = ann.commit('Aside');
  isGreenAfter(
    `git push -qf origin ${aside}:refs/tags/nightly ${aside}:refs/tags/new`,
    'a floating or a new tag on no branch',
  );
  ann.commit('Say so', { '.gittags': `${A} v1\n${aside} v1\n` });
  const announce = `git commit-tree -m Announce -p ${C} 'HEAD^{tree}'`;
  isGreenAfter(
    `git push -qf origin ${aside}:refs/tags/v1 $(${announce}):main`,
    'a move to no branch that a tag file announces',
  );
});

t.test('a doubt ends for good once the commit reaches a branch', async (t) => {
  const { remote, ann, stale, happen } = beforeAccident('job', 'stray');
  happen();
  runJob(remote);
  stale.git('push', '-q', 'origin', 'HEAD:refs/heads/topic');
  ends(t, runJob(remote), 0, /^nothing new/, 'that is no news');
  stale.git('push', '-q', 'origin', ':topic');
  ann.git('push', '-qf', '--tags');
  ends(t, runJob(remote, '--repair'), 0, /repaired: put back/, 'the old value is then stale');
});

t.test("a removed tag's older twin does not bring it back", async (t) => {
  for (const keeper of ['server', 'job']) {
    const { remote, ann, stale, happen, A } = beforeAccident(keeper, 'older');
    ann.git('push', '-q', 'origin', ':v1');
    if (keeper === 'job') runJob(remote);
    const pushed = happen();
    const result = keeper === 'job' ? runJob(remote, '--repair') : pushed;
    t.match(result.text, /"v1" was removed/, `the ${keeper} says so`);
    t.strictSame(
      [remote.id('v1'), recordedValues(remote, 'v1')],
      [null, [A, null]],
      'it stays removed',
    );
    stale.sh(`git tag -fam Anew v1 ${A}; git push -q origin v1`);
    ends(
      t,
      runJob(remote, '--repair'),
      0,
      /^(recorded|nothing new)/,
      'a newer tag object is taken',
    );
  }
});

t.test('the second release passes over the file of doubts', async (t) => {
  const { cli } = secondRelease();
  const released = (repo, ...args) => repo.run(process.execPath, [cli, ...args]);
  const { remote, ann, stale, happen, A, B } = beforeAccident('none', 'stray');
  released(remote, 'install', '--server');
  const doubts = () => remote.git('show', `${BRANCH}:tag-doubts`);

  // As a web page would, so that the job is the first to see it.
  remote.git('fetch', '-q', '--no-tags', stale.dir, '+HEAD:refs/tags/v1');
  ends(t, runJob(remote), 1, /doubted: tag "v1"/, "its server's guard lets the file in");
  remote.git('fetch', '-q', '--no-tags', stale.dir, '+HEAD:refs/tags/old');
  ends(t, runJob(remote), 1, /doubted: tag "old"/, 'and lets it grow');
  const written = doubts();

  const clone = remote.clone();
  const listed = released(clone, 'tags', '--json');
  t.strictSame(
    [listed.stderr, namesIn(JSON.parse(listed.stdout))],
    ['', ['old', 'v1']],
    'its clones see no new tag',
  );
  remote.git('tag', 'v2', B);
  ends(
    t,
    released(checkoutOf(remote), 'tags', 'record'),
    0,
    /^recorded tag "v2".*\n$/,
    'its job records as ever',
  );
  ann.git('push', '-q', 'origin', `${B}:refs/tags/v3`);
  t.equal(doubts(), written, 'its job and its server keep the file');

  released(clone, 'tags', 'set', '-f', '--push', 'v1', A);
  remote.remove('hooks');
  happen();
  ends(t, runJob(remote, '--repair'), 0, /repaired: put back/, 'its decision settles a doubt');
});
