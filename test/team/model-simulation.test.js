// Ten thousand pushes against the tag branch's rule and files, in one process with no Git.
// simulation.test.js does fewer through real Git, and accident-simulation.test.js has the doubts.
import assert from 'node:assert/strict';
import t from 'tap';
import { judgeChange } from '../../dist/model/tag-branch/rule.js';
import { lackingEnds } from '../../dist/model/tag-branch/steps.js';
import { changesIn, surveyChanges } from '../../dist/model/tag-branch/survey.js';
import { parseTagFile, valuesIn } from '../../dist/model/tags/tag-file.js';
import { fileClaim, resolveTag } from '../../dist/model/tags/tag-rule.js';
import { KINDS, ModelRemote } from '../support/model-remote.js';
import { range, ROUNDS, seeded } from '../support/random.js';
import { isSame, TagTruth, Tally } from '../support/tag-truth.js';

t.setTimeout(30 * 60 * 1000);

const TEAMS = 50 * ROUNDS;
const PUSHES_PER_TEAM = 200;
const NAMES = ['v1', 'v2', 'v10', 'pkg/v1', 'v3', 'nightly', 'release-1', 'purged'];
const NO_EVIDENCE = { onBranch: new Set(), taggedAt: new Map(), beyondTags: new Set() };

class Remote extends ModelRemote {
  preReceive({ changes, insists, decides }) {
    const recorded = this.branch(changes.map(({ name }) => name));
    const held = changes.map(({ name, from }) => [name, from]);
    const branch = recorded.with(
      surveyChanges(changesIn(recorded, held, KINDS), NO_EVIDENCE).taken,
      40,
    );
    const takes = ({ name, to }) =>
      judgeChange(branch.pastOf(name), to, KINDS.kindOf(name), { isDecided: decides }) === null;
    return insists || changes.every(takes);
  }

  postReceive({ changes }) {
    const branch = this.branch();
    const found = NAMES.filter((name) => !changes.some((change) => change.name === name)).map(
      (name) => [name, this.tag(name)],
    );
    const pushed = [];
    for (const move of changes) {
      const lacking = lackingEnds(branch.pastOf(move.name), move, this.tag(move.name));
      if (lacking.from) found.push([move.name, move.from]);
      if (lacking.to) pushed.push([move.name, move.to]);
    }
    this.record(found);
    this.record(pushed, 'passed');
  }

  apply({ changes, decides }) {
    if (decides) this.append(changes.map(({ name, to }) => ({ name, target: to })));
    this.change(changes.map(({ name, to }) => [name, to]));
  }
}

/** Five clones that tag, fetch and push at random. Two have the tool, and so read the tag file. */
function* pushesOfTeam(random, remote) {
  const clones = range(5).map((n) => ({ hasTool: n < 2, tags: new Map() }));
  let ids = 0;
  const newId = () => String(++ids).padStart(40, 'a');
  const commits = [newId()];
  for (let pushes = 0; pushes < PUSHES_PER_TEAM;) {
    const { tags, hasTool } = random.pick(clones);
    const name = random.pick(NAMES);
    if (random.chance(0.15)) {
      // A plain fetch brings only the tags that are missing; `tags sync` also drops stale ones.
      const file = parseTagFile(remote.files.get('.gittags') ?? '');
      for (const [known, { peeled }] of hasTool ? tags : []) {
        const values = valuesIn(file, known);
        if (values.length > 0 && resolveTag([fileClaim(values)]).obsolete.includes(peeled))
          tags.delete(known);
      }
      for (const [known, value] of remote.refs) if (!tags.has(known)) tags.set(known, value);
      continue;
    }

    const action = random.pick([
      'tag',
      'tag',
      'tag',
      'retag',
      'delete',
      'one',
      'one',
      'all',
      'mirror',
    ]);
    if (action === 'tag' && random.chance(0.7)) commits.push(newId());
    if (action === 'tag' || action === 'retag') {
      const peeled =
        (action === 'retag' && tags.get(name)?.peeled) || random.pick(commits.slice(-3));
      tags.set(name, { peeled, object: random.chance(0.6) ? newId() : peeled });
    }
    if (action === 'delete') tags.delete(name);
    const isBulk = action === 'all' || action === 'mirror';
    const changes = (action === 'mirror' ? NAMES : action === 'all' ? [...tags.keys()] : [name])
      .map((pushed) => ({ name: pushed, from: remote.tag(pushed), to: tags.get(pushed) ?? null }))
      .filter(({ from, to }) => !isSame(from, to));
    if (changes.length === 0) continue;
    pushes++;
    const means = !isBulk && random.chance(0.1);
    yield { changes, insists: means && !hasTool, decides: means && hasTool };
  }
}

t.test('a server refuses every return that nobody insisted on, and no new value', async (t) => {
  const tally = new Tally();
  for (const seed of range(TEAMS)) {
    const [random, remote, truth] = [seeded(seed), new Remote(), new TagTruth()];
    let isBehind = false;
    let overtaken;
    for (const push of pushesOfTeam(random, remote)) {
      const kinds = push.changes.map(({ name, to }) => truth.kindOfChange(name, to));
      const isMistake = kinds.some((kind) => kind !== 'new' && kind !== 'same');
      const passes = remote.preReceive(push);
      assert.equal(
        passes,
        !isMistake || push.insists || push.decides,
        `seed ${seed}: ${JSON.stringify(push)}`,
      );
      tally.add('pushes');
      if (!passes) {
        for (const kind of new Set(kinds)) if (kind !== 'new') tally.add(`refused ${kind}`);
        continue;
      }
      tally.add(!isMistake ? 'taken' : push.insists ? 'insisted' : 'decided');
      remote.apply(push);
      for (const { name, to } of push.changes) truth.note(name, to);

      // A value that is replaced before any hook has seen it can't be known, so no two in a row.
      // Only its own hook can tell that someone insisted, so that one always runs.
      const isSpared = isBehind || (isMistake && push.insists) || !random.chance(0.15);
      const fault = isSpared ? null : random.pick(['killed', 'overtaken', 'direct']);
      if (fault === null || fault === 'direct') remote.postReceive(push);
      if (overtaken) remote.postReceive(overtaken);
      overtaken = fault === 'overtaken' ? push : undefined;
      if (fault === 'direct') {
        const [name, id] = [random.pick(NAMES), `${tally.counts.pushes}`.padStart(40, 'd')];
        const value = random.chance(0.3) ? null : { object: id, peeled: id };
        remote.change([[name, value]]);
        // What the rule rejects stays on the remote, but never counts as the tag's value.
        if (truth.isMistake(name, value)) tally.add('direct, and rejected');
        else truth.note(name, value);
      }
      isBehind = fault !== null;
      if (isBehind) tally.add(fault);
    }
  }
  t.comment(JSON.stringify(tally.counts));
  t.ok(tally.counts.pushes >= 10_000, 'there were ten thousand pushes');
  const faults = ['killed', 'overtaken', 'direct', 'direct, and rejected'];
  t.strictSame(
    tally.untried([
      'taken',
      'insisted',
      'decided',
      'refused return',
      'refused fixed',
      'refused retired',
      ...faults,
    ]),
    [],
    'each outcome and fault was met',
  );
});

t.test('the job reports and repairs each return, and nothing else', async (t) => {
  const tally = new Tally();
  for (const seed of range(TEAMS)) {
    const [random, remote, truth] = [seeded(-seed), new Remote(), new TagTruth()];
    for (const push of pushesOfTeam(random, remote)) {
      remote.apply(push);
      tally.add('pushes');
      if (push.decides) for (const { name, to } of push.changes) truth.note(name, to);
      // The job sees only how the tags stand, so the truth is what stood at each of its runs.
      if (random.chance(0.3)) continue;
      const mistakes = NAMES.filter((name) => truth.isMistake(name, remote.tag(name)));
      for (const name of NAMES) {
        if (mistakes.includes(name))
          tally.add(`repaired ${truth.kindOfChange(name, remote.tag(name))}`);
        else truth.note(name, remote.tag(name));
      }
      if (mistakes.includes('purged')) truth.note('purged', null);
      assert.deepEqual(remote.runJob().repaired, mistakes.toSorted(), `seed ${seed}`);
      assert.deepEqual(
        NAMES.map((name) => remote.tag(name)),
        NAMES.map((name) => truth.current(name)),
        `seed ${seed}`,
      );
      tally.add('runs');
    }
  }
  t.comment(JSON.stringify(tally.counts));
  t.ok(tally.counts.pushes >= 10_000, 'there were ten thousand pushes');
  t.strictSame(
    tally.untried(['repaired return', 'repaired fixed', 'repaired retired']),
    [],
    'each kind of repair was met',
  );
});
