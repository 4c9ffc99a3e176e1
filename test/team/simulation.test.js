// Seeded pushes through real Git and the real hooks, from clones with and without the tool.
// model-simulation.test.js does many more against the same rule, without Git.
import assert from 'node:assert/strict';
import t from 'tap';
import { range, ROUNDS, seeded } from '../support/random.js';
import { checkoutOf, recordedTeam, tagsOf } from '../support/record.js';
import { isSame, TagTruth, Tally } from '../support/tag-truth.js';

const TAG_DATE = '2099-01-01T00:00:00Z';
const PUSHES_PER_TEAM = 20;
const NAMES = ['v1', 'v1', 'old', 'old', 'pkg/v1', 'nightly', 'release-1'];

function truthOf(remote) {
  const truth = new TagTruth();
  tagsOf(remote).forEach((value, name) => truth.note(name, value));
  return truth;
}

/** Makes each push, and yields what it asked for: `{ changes, isMeant, passed, text }`. */
function* pushesOfTeam(random, { remote, ann, stale }, truth, hasServer) {
  const clones = [
    ann,
    stale,
    remote.clone().installed(),
    remote.clone().installed('--no-track-tags'),
  ];
  for (let pushes = 0, step = 0; pushes < PUSHES_PER_TEAM; step++) {
    const chosen = random.pick(clones);
    const hasTool = clones.indexOf(chosen) >= 2;
    // With one date for all, no tag object is older than another, and so nothing is doubted.
    const clone = chosen.with({ GIT_COMMITTER_DATE: TAG_DATE });
    const name = random.pick(NAMES);
    const action = random.pick(['new', 'new', 'retag', 'delete', 'all', 'all', 'back', 'fetch']);
    const annotation = random.chance(0.5) ? `-am 'Step ${step}'` : '';
    if (action === 'fetch' || (hasTool && action !== 'all')) {
      clone.sh(hasTool ? `git fetch -q; git amalgam tags sync ${name} || :` : 'git fetch -q');
    }
    if (action === 'new') {
      clone.sh(
        `id=$(git commit-tree -m 'Step ${step}' -p HEAD 'HEAD^{tree}'); git tag -f ${annotation} ${name} $id
        git push -q --no-verify origin $id:refs/heads/step-${step}`,
      );
    }
    const held = tagsOf(clone).get(name);
    if (action === 'retag' && held) clone.git('tag', '-fam', `Step ${step}`, name, held.peeled);
    if (action === 'delete' && held) clone.git('tag', '-d', name);

    const own = tagsOf(clone);
    const first = truth.held.get(name)?.[0];
    const goesBack =
      action === 'back' && first && clone.id(`${first.object}^{commit}`) && (hasTool || hasServer);
    const wanted =
      action === 'all' ? [...own] : [[name, goesBack ? first : (own.get(name) ?? null)]];
    const changes = wanted.filter(([pushed, value]) => !isSame(truth.current(pushed), value));
    if (action === 'fetch' || changes.length === 0) continue;

    // A clone's own hook has its own rule, which other tests judge. Here it must let news pass.
    const skipsHook = hasTool && action !== 'new' ? '--no-verify' : '';
    const refspecs = changes.map(
      ([pushed, value]) => `+${value?.object ?? ''}:refs/tags/${pushed}`,
    );
    const command = !goesBack
      ? `git push ${skipsHook} origin ${refspecs.join(' ').replaceAll('+:', ':')}`
      : hasTool
        ? `git amalgam tags set -f --push ${name} ${first.peeled}`
        : `git push -o amalgam.insist=${name} origin ${refspecs[0]}`;
    const { status, text } = clone.run('sh', ['-c', command]);
    pushes++;
    yield {
      changes,
      isMeant: Boolean(goesBack),
      passed: status === 0,
      text: `${command}\n${text}`,
    };
  }
}

t.test('a server refuses every return that nobody insisted on, and no new value', async (t) => {
  const tally = new Tally();
  for (const seed of range(2 * ROUNDS)) {
    const team = recordedTeam('server');
    const truth = truthOf(team.remote);
    for (const { changes, isMeant, passed, text } of pushesOfTeam(
      seeded(seed),
      team,
      truth,
      true,
    )) {
      const isMistake = changes.some(([name, value]) => truth.isMistake(name, value));
      assert.equal(passed, isMeant || !isMistake, `seed ${seed}: ${text}`);
      const tags = tagsOf(team.remote);
      for (const name of NAMES) {
        const value = tags.get(name) ?? null;
        assert.ok(isMeant || !truth.isMistake(name, value), `seed ${seed}: ${text}`);
        truth.note(name, value);
      }
      tally.add(!passed ? 'refused' : isMistake ? 'insisted' : 'taken');
    }
    const { ok, recorded } = checkoutOf(team.remote).json('tags', 'record', '--dry-run');
    t.strictSame([ok, recorded], [true, []], 'the tag branch has it all');
  }
  t.comment(JSON.stringify(tally.counts));
  t.strictSame(tally.untried(['refused', 'insisted', 'taken']), [], 'each outcome was met');
});

t.test('the next run of the job reports and repairs each return, and nothing else', async (t) => {
  const tally = new Tally();
  for (const seed of range(ROUNDS)) {
    const team = recordedTeam('job');
    const truth = truthOf(team.remote);
    for (const { changes, isMeant, passed, text } of pushesOfTeam(
      seeded(-1 - seed),
      team,
      truth,
      false,
    )) {
      const wasMistake = changes.some(([name, value]) => truth.isMistake(name, value));
      assert.ok(passed || (wasMistake && !isMeant), `seed ${seed}: ${text}`);
      const pushed = tagsOf(team.remote);
      const names = [...new Set(NAMES)].sort();
      const mistakes = names.filter(
        (name) => !isMeant && truth.isMistake(name, pushed.get(name) ?? null),
      );
      for (const name of names)
        if (!mistakes.includes(name)) truth.note(name, pushed.get(name) ?? null);

      const { ok, rejected, repaired } = checkoutOf(team.remote).json('tags', 'record', '--repair');
      const reported = [rejected, repaired].map((list) => list.map(({ name }) => name));
      assert.deepEqual([ok, ...reported], [true, mistakes, mistakes], `seed ${seed}: ${text}`);
      const tags = tagsOf(team.remote);
      assert.deepEqual(
        names.map((name) => tags.get(name) ?? null),
        names.map((name) => truth.current(name)),
      );
      tally.add('pushes');
      tally.add('repaired', mistakes.length);
    }
  }
  t.comment(JSON.stringify(tally.counts));
  t.strictSame(tally.untried(['repaired']), [], 'a repair was met');
});
