// Three clones that share a tag file act at random, and are judged by the true order of events.
// `TWIN=release` or `TWIN=no-cache` also compares every seed with a twin: see tag-twins.js.
import assert from 'node:assert/strict';
import t from 'tap';
import { range, ROUNDS, seeded } from '../support/random.js';
import { ZERO } from '../support/sandbox.js';
import { team } from '../support/tags.js';
import { compareAnswers, TWIN, twinTeam } from '../support/tag-twins.js';

const STEPS = 40;

const withTag = (first, { A }) => first.amalgam('tags', 'set', 'v', A);

function simulate(seed, seen) {
  const random = seeded(seed);
  const { remote, ann, bob, A, B, C } = TWIN ? twinTeam(TWIN, seed, withTag) : team(withTag);
  /** Counts the changes that have reached the remote. */
  let version = 0;
  const clones = [ann, bob, remote.clone().installed()].map((repo, n) => ({
    repo,
    n,
    change: null,
  }));
  const story = [];
  const check = (condition, claim) =>
    assert.ok(condition, `${claim}, seed ${seed}:\n${story.slice(-25).join('\n')}`);

  function change(clone, value) {
    const { repo } = clone;
    const [held, theirs] = [repo.id('v'), remote.id('v')];
    if (held === value) return;
    const isCurrent = held === theirs && repo.id('origin/main') === remote.id('main');
    const hasMerged =
      repo.tryGit('merge-base', '--is-ancestor', 'origin/main', 'main').status === 0;
    const onTop = clone.change ? clone.change.onTopOf === version : isCurrent && hasMerged;
    clone.change = { onTopOf: onTop ? version : null };
    repo.amalgam('tags', ...(value ? ['set', '-f', 'v', value] : ['remove', 'v']));
    const [{ live }] = repo.json('tags');
    check(live.join() === (value ?? ZERO), 'after tags set, that value is the only live one');
  }

  function push(clone) {
    const { repo, change: pending } = clone;
    const [mine, theirs] = [repo.id('v'), remote.id('v')];
    if (!pending && (mine === null || mine === theirs)) return;
    const tag = mine === theirs ? [] : [mine ? '+refs/tags/v' : ':refs/tags/v'];
    const branch = pending ? ['main'] : [];
    if (tag.length + branch.length === 0) return;
    const { status, stderr } = repo.tryGit('push', '--atomic', 'origin', ...branch, ...tag);
    story.push(`  ${status === 0 ? 'passed' : stderr}`);
    if (!pending) {
      check(status !== 0, 'a clone that has not touched the tag puts nothing back');
      seen.stale++;
    } else if (pending.onTopOf === version) {
      check(status === 0, "a change on top of the remote's value passes");
      seen.onTop++;
    }
    if (status === 0) [clone.change, version] = [null, version + 1];
  }

  function pull(clone) {
    const { repo } = clone;
    if (repo.tryGit('pull', '-q', '--edit').status === 0) return;
    // Both set the tag: this clone gives its own change up.
    repo.sh('git merge --abort; git reset -q --hard origin/main; git tag -d v || :');
    clone.change = null;
  }

  for (const step of range(STEPS)) {
    const clone = random.pick(clones);
    const { repo } = clone;
    const action = random.pick([
      'set',
      'set',
      'remove',
      'fetch',
      'prune',
      'force',
      'pull',
      'sync',
      'push',
      'push',
      'push',
    ]);
    const value = random.pick([A, B, C]);
    const before = repo.id('v');
    story.push(
      `${step}: clone ${clone.n} ${action} ${value.slice(0, 4)} (has ${before?.slice(0, 4)}, remote ${remote.id('v')?.slice(0, 4)})`,
    );
    if (action === 'set' || action === 'remove') {
      change(clone, action === 'set' ? value : null);
      if (random.chance(0.7)) push(clone);
      continue;
    }
    if (action === 'push') push(clone);
    else if (action === 'pull') pull(clone);
    else if (action === 'sync') repo.json('tags', 'sync');
    else
      repo.git(
        'fetch',
        '-q',
        ...{ fetch: [], prune: ['--prune'], force: ['--tags', '--force'] }[action],
      );
    // A fetch or a sync has overwritten what the clone had set.
    if (repo.id('v') !== before && clone.change) clone.change = { onTopOf: null };
  }
  if (TWIN) for (const { repo } of clones) compareAnswers(repo, seed);
}

t.test('with a tag file', async (t) => {
  const seen = { stale: 0, onTop: 0 };
  for (const seed of range(2 * ROUNDS)) simulate(seed, seen);
  t.ok(seen.stale > 0, `${seen.stale} stale pushes were refused`);
  t.ok(seen.onTop > 0, `${seen.onTop} changes on top passed`);
});
