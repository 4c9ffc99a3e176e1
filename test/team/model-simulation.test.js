// Ten thousand pushes against the record's rule and files, in one process with no Git.
// record-git.test.js does fewer through real Git and the real hooks.
import assert from 'node:assert/strict';
import t from 'tap';
import { TagBranch } from '../../dist/model/tag-branch/format.js';
import { followedBy, judgeChange, liveTarget } from '../../dist/model/tag-branch/rule.js';
import { stepsToRecord } from '../../dist/model/tag-branch/steps.js';
import { surveyTags } from '../../dist/model/tag-branch/survey.js';
import { parseTagFile, valuesIn } from '../../dist/model/tags/tag-file.js';
import { TagNames } from '../../dist/model/tags/tag-names.js';
import { fileClaim, resolveTag } from '../../dist/model/tags/tag-rule.js';
import { range, ROUNDS, seeded } from '../support/random.js';
import { isSame, NAME_GLOBS, TagTruth, Tally } from '../support/tag-truth.js';

t.setTimeout(30 * 60 * 1000);

const TEAMS = 50 * ROUNDS;
const PUSHES_PER_TEAM = 200;
const NAMES = ['v1', 'v2', 'v10', 'pkg/v1', 'v3', 'nightly', 'release-1', 'purged'];
const KINDS = new TagNames(NAME_GLOBS);

/** A remote's tags, and the files of its tag branch. */
class Remote {
  tags = new Map();
  files = new Map();

  tag(name) {
    return this.tags.get(name) ?? null;
  }

  set(name, value) {
    if (value) this.tags.set(name, value);
    else this.tags.delete(name);
  }

  record(names) {
    const paths = names ? TagBranch.pathsFor('.gittags', names) : [...this.files.keys()];
    const files = paths
      .filter((path) => this.files.has(path))
      .map((path) => [path, this.files.get(path)]);
    return new TagBranch(new Map(files), '.gittags', names);
  }

  append(entries) {
    const record = this.record(entries.map(({ name }) => name));
    for (const [path, content] of record.filesWith(entries, 40)) this.files.set(path, content);
  }

  preReceive({ changes, insists, decides }) {
    const record = this.record(changes.map(({ name }) => name));
    return changes.every(({ name, from, to }) => {
      const past = followedBy(record.pastOf(name), from);
      return insists || judgeChange(past, to, KINDS.kindOf(name), decides) === null;
    });
  }

  postReceive({ changes }) {
    const record = this.record();
    const steps = (name) =>
      stepsToRecord(
        record.pastOf(name),
        this.tag(name),
        changes.find((change) => change.name === name),
      );
    this.append(NAMES.flatMap((name) => steps(name).map((target) => ({ name, target }))));
  }

  apply({ changes, decides }) {
    if (decides) this.append(changes.map(({ name, to }) => ({ name, target: to })));
    for (const { name, to } of changes) this.set(name, to);
  }

  recordAndRepair() {
    const record = this.record();
    const { taken, rejected } = surveyTags(record, this.tags, KINDS);
    this.append(taken);
    for (const { name, reason } of rejected)
      this.set(name, reason === 'retired' ? null : liveTarget(record.pastOf(name)));
    // After a repair the job looks again, and so records the removal of a retired name.
    if (rejected.length > 0) assert.deepEqual(this.recordAndRepair(), []);
    return rejected.map(({ name }) => name);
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
      for (const [known, value] of remote.tags) if (!tags.has(known)) tags.set(known, value);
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
      const isMistake = kinds.some((kind) => kind !== 'new');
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
      const fault =
        isBehind || !random.chance(0.15) ? null : random.pick(['killed', 'overtaken', 'direct']);
      if (fault === null || fault === 'direct') remote.postReceive(push);
      if (overtaken) remote.postReceive(overtaken);
      overtaken = fault === 'overtaken' ? push : undefined;
      if (fault === 'direct') {
        const [name, id] = [random.pick(NAMES), `${tally.counts.pushes}`.padStart(40, 'd')];
        const value = random.chance(0.3) ? null : { object: id, peeled: id };
        remote.set(name, value);
        truth.note(name, value);
      }
      isBehind = fault !== null;
      if (isBehind) tally.add(fault);
    }
  }
  t.comment(JSON.stringify(tally.counts));
  t.ok(tally.counts.pushes >= 10_000);
  const faults = ['killed', 'overtaken', 'direct'];
  t.same(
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
      assert.deepEqual(remote.recordAndRepair(), mistakes.toSorted(), `seed ${seed}`);
      assert.deepEqual(
        NAMES.map((name) => remote.tag(name)),
        NAMES.map((name) => truth.current(name)),
        `seed ${seed}`,
      );
      tally.add('runs');
    }
  }
  t.comment(JSON.stringify(tally.counts));
  t.ok(tally.counts.pushes >= 10_000);
  t.same(tally.untried(['repaired return', 'repaired fixed', 'repaired retired']), []);
});
