// Three clones and two remotes act at random through real Git, with no tag file. They are judged
// by the true order of events alone. Ann's tags are tracked. Bob has a second remote. Cy's tags
// are not tracked, or else his pushes go to the fork by a `pushurl`.
// `TWIN=release` or `TWIN=no-cache` also compares every seed with a twin: see tag-twins.js.
import assert from 'node:assert/strict';
import t from 'tap';
import { range, ROUNDS, seeded } from '../support/random.js';
import { hintsIn } from '../support/sandbox.js';
import { team } from '../support/tags.js';
import { compareAnswers, TWIN, twinTeam } from '../support/tag-twins.js';

const STEPS = 20;
const ACTIONS = 'tag tag tag retag retag delete fetch prune pull pull sync push push push';

/** The tag's object and commit; nulls if there is none. */
function tagIn(repo) {
  const format = '--format=%(objectname) %(*objectname)';
  const [object = null, peeled] =
    repo.git('for-each-ref', format, 'refs/tags/v').match(/\w+/g) ?? [];
  return { object, value: peeled ?? object };
}

const withTag = (first, { A }) => first.git('tag', '-a', '-m', 'first', 'v', A);

function makeTeam(seed, twin) {
  const withPushUrl = seed % 2 === 1;
  const { remote, ann, bob, A, B, C } = twin ? twinTeam(twin, seed, withTag) : team(withTag);
  const fork = remote.clone('--bare', '--no-tags');
  const cy = remote.clone();
  bob.git('remote', 'add', 'fork', fork.dir);
  if (withPushUrl) cy.git('config', 'remote.origin.pushurl', fork.dir);
  const server = (repo) => ({ repo, tag: tagIn(repo), version: 0, held: [], removed: new Set() });
  const [origin, forked] = [server(remote), server(fork)];
  const clone = (name, repo, more) => ({
    name,
    repo,
    tag: origin.tag,
    isTracked: true,
    remotes: { origin: { from: origin, to: origin } },
    /** For each server, the version that this clone has seen. */
    seen: new Map([[origin, 0]]),
    /** The servers on which this clone has seen the very tag that it holds. */
    seenOn: new Set([origin]),
    /** Since it was set by hand: the server versions that it is on top of. */
    onTopOf: null,
    ...more,
  });
  const clones = [
    clone('ann', ann),
    clone('bob', bob.installed(), {
      remotes: { origin: { from: origin, to: origin }, fork: { from: forked, to: forked } },
    }),
    withPushUrl
      ? clone('cy', cy.installed(), { remotes: { origin: { from: origin, to: forked } } })
      : clone('cy', cy.installed('--no-track-tags'), { isTracked: false }),
  ];
  return { clones, origin, servers: [origin, forked], commits: [A, B, C] };
}

function simulate(seed, tally, twin) {
  const random = seeded(seed);
  const { clones, origin, servers, commits } = makeTeam(seed, twin);
  const story = [];
  /** A change is often followed at once by what it may have made stale. */
  const queued = [];
  const check = (condition, claim) =>
    assert.ok(condition, `${claim}, seed ${seed}:\n${story.join('\n')}`);
  const short = ({ object, value }) =>
    object ? `${'ABC'[commits.indexOf(value)]}:${object.slice(0, 4)}` : '-';

  /** The clone has been in touch with the server. `isKept` if something keeps a trace of it. */
  function meet(clone, server, isKept) {
    const before = clone.tag.object;
    clone.tag = tagIn(clone.repo);
    const wasTaken = clone.tag.object !== before;
    if (wasTaken) [clone.onTopOf, clone.seenOn] = [null, new Set()];
    if (isKept || wasTaken) clone.seen.set(server, server.version);
    if (clone.tag.object === null || clone.tag.object !== server.tag.object) return;
    // A fetch that changes nothing leaves no trace that a tag set by hand has been seen.
    if (wasTaken || (isKept && !clone.onTopOf)) clone.seenOn.add(server);
    clone.onTopOf?.delete(server);
  }

  function tag(clone, value) {
    const { repo, tag: held } = clone;
    const isDeletedFirst = held.object !== null && (value === held.value || random.chance(0.3));
    if (isDeletedFirst) repo.git('tag', '-d', 'v');
    repo.git(
      'tag',
      '-f',
      ...(random.chance(0.5) ? ['-a', '-m', `${story.length}`] : []),
      'v',
      value,
    );
    const isOnTop = (server) => {
      const { version, tag: theirs } = server;
      if (theirs.object === null) return true;
      // With no tracking ref, a deleted tag's reflog was the only trace of what had been held.
      if (!clone.isTracked && isDeletedFirst) return false;
      const descends = commits.indexOf(value) > commits.indexOf(theirs.value);
      return clone.seen.get(server) === version && (held.value === theirs.value || descends);
    };
    clone.onTopOf = new Map(servers.filter(isOnTop).map((server) => [server, server.version]));
    [clone.tag, clone.seenOn] = [tagIn(repo), new Set()];
  }

  function hear(clone, server, text) {
    if (/was removed/.test(text)) {
      check(server.removed.size > 0, 'a removal that is announced has happened');
      tally.removals++;
    }
    const [first] = hintsIn(text).filter((command) => command.includes('amalgam'));
    if (first === undefined || !/"v"/.test(text) || random.chance(0.5)) return;
    story.push(`  ${first}`);
    follow(clone, server, () => clone.repo.sh(first));
    tally.hints++;
  }

  function follow(clone, server, run) {
    const mine = clone.tag;
    run();
    check(
      servers.every((one) => tagIn(one.repo).object === one.tag.object),
      'no remote has changed',
    );
    meet(clone, server, false);
    if (mine.object === null || mine.object === clone.tag.object) return;
    check(clone.repo.refs('refs/amalgam/replaced').includes(mine.object), 'the old tag is kept');
    if (clone.tag.object !== null) return;
    check(
      server.tag.object === null && server.removed.has(mine.value),
      'only a removed tag is deleted',
    );
  }

  function push(clone, name, isDeletion) {
    const server = clone.remotes[name].to;
    const [mine, theirs] = [clone.tag, server.tag];
    if (mine.object === theirs.object || (mine.object === null && !isDeletion)) return;
    const { status, stderr } = clone.repo.tryGit(
      'push',
      name,
      isDeletion ? ':refs/tags/v' : '+refs/tags/v',
    );
    story.push(`  ${status === 0 ? 'passed' : stderr}`);
    if (!isDeletion && clone.onTopOf?.get(server) === server.version) {
      check(status === 0, "a fresh change on top of the remote's value passes");
      tally.onTop++;
    } else if (!isDeletion && clone.seenOn.has(server) && mine.value !== theirs.value) {
      check(status !== 0, 'a clone that has not touched the tag puts nothing back');
      tally.stale++;
    }
    if (status !== 0) return hear(clone, server, stderr);
    Object.assign(server, { tag: mine, version: server.version + 1 });
    server.held.push(theirs.value);
    if (isDeletion) server.removed = new Set(server.held);
    clone.seen.set(server, server.version);
    clone.onTopOf?.delete(server);
    if (clone.isTracked && !isDeletion) clone.seenOn.add(server);
    if (random.chance(0.5)) queued.push(random.pick(['push', 'pull']));
  }

  for (const step of range(STEPS)) {
    const clone = random.pick(clones);
    const { repo } = clone;
    const name = random.pick(['origin', ...Object.keys(clone.remotes)]);
    const server = clone.remotes[name].from;
    const action = queued.pop() ?? random.pick(ACTIONS.split(' '));
    const state = `has ${short(clone.tag)}, origin ${short(origin.tag)}, fork ${short(servers[1].tag)}`;
    story.push(`${step}: ${clone.name} ${action} ${name} (${state})`);
    if (action === 'tag' || action === 'retag') {
      tag(clone, (action === 'retag' && clone.tag.value) || random.pick(commits));
      story.push(`  is ${short(clone.tag)}`);
      if (random.chance(0.7)) push(clone, name, false);
    } else if (action === 'delete') {
      if (clone.tag.object !== null) repo.git('tag', '-d', 'v');
      Object.assign(clone, { tag: tagIn(repo), onTopOf: null, seenOn: new Set() });
      push(clone, name, true);
    } else if (action === 'push') push(clone, name, false);
    else if (action === 'sync') {
      follow(clone, server, () =>
        story.push(`  ${repo.amalgam('tags', 'sync', '--remote', name)}`),
      );
    } else if (action === 'pull') {
      origin.repo.sh('git update-ref HEAD $(git commit-tree -m more -p HEAD HEAD^{tree})');
      const { stderr } = repo.tryGit('pull', '-q');
      story.push(`  ${stderr}`);
      meet(clone, origin, clone.isTracked);
      hear(clone, origin, stderr);
    } else {
      repo.git('fetch', '-q', ...(action === 'prune' ? ['--prune'] : []), name);
      meet(clone, server, clone.isTracked);
    }
  }
  if (twin) for (const { repo } of clones) compareAnswers(repo, seed);
}

t.test('clones that have only their refs to go by', async (t) => {
  const tally = { stale: 0, onTop: 0, removals: 0, hints: 0 };
  for (const seed of range(6 * ROUNDS)) {
    simulate(seed, tally, TWIN ?? (seed === 0 ? 'no-cache' : undefined));
  }
  t.ok(tally.stale > 0, `${tally.stale} stale pushes were refused`);
  t.ok(tally.onTop > 0, `${tally.onTop} fresh changes on top passed`);
  t.ok(tally.removals > 0, `${tally.removals} removals were announced, and had happened`);
  t.ok(tally.hints > 0, `${tally.hints} first hints were followed`);
});
