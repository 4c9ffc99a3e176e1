// A team that releases, has accidents and corrects them, beside a job that runs with `--repair`.
// The same story is played on a `host`, which is either the rule alone or real Git:
//
//   commit(onBranch), merge(id)      make a commit; put one on a branch
//   tagObject(name, commit, time)    gives the new object's id
//   change(pairs)                    sets tags, as plain Git or a web page does
//   decide(name, value)              `tags set` or `tags remove`, with `--push`
//   restore(name)                    pastes the hint that restores a doubted tag
//   runJob()                         gives `{ ok, doubted, repaired }`, with lists of names
//   tags()                           a Map of names to `{ object, peeled }`
import assert from 'node:assert/strict';
import { isSame } from './tag-truth.js';

const USUAL = ['release', 'release', 'move', 'retag', 'remove', 'candidates', 'aside', 'decide'];
const MISHAPS = ['stale', 'stale', 'mirror', 'mirror', 'stray', 'older'];
const CORRECTIONS = ['pushBack', 'pushBack', 'deleteFirst', 'remake', 'moveOn', 'paste'];

export const THINGS_TO_TRY = [...new Set([...USUAL, ...MISHAPS, ...CORRECTIONS, 'enforced'])];

class Team {
  /** What the team means each tag to be. */
  meant = new Map();
  /** For each name, the values that accidents gave it and that nobody has settled. */
  accidents = new Map();
  /** The names whose last change that was meant is a decision. */
  decided = new Set();
  /** The remote's tags at each run of the job, as some clone fetched them. */
  clones = [];
  /** Commits in the order of their making, and those of them that are on no branch. */
  commits = [];
  offBranch = new Set();
  /** Tag objects that the job has rejected. Pushed again later, they would be new values. */
  neverRecorded = new Set();
  clock = 1_700_000_000;
  count = 0;
  mayBeRed = false;

  constructor(random, host, tally, story) {
    Object.assign(this, { random, host, tally, story });
  }

  commit(onBranch = true) {
    const id = this.host.commit(onBranch);
    this.commits.push(id);
    if (!onBranch) this.offBranch.add(id);
    return id;
  }

  value(name, peeled, isAnnotated = this.random.chance(0.6), time = ++this.clock) {
    return { peeled, object: isAnnotated ? this.host.tagObject(name, peeled, time) : peeled };
  }

  /** A tag that exists and is as it was meant. */
  sound(test = () => true) {
    const tags = [...this.host.tags()].filter(
      ([name, value]) =>
        !this.accidents.has(name) && isSame(value, this.meant.get(name)) && test(value),
    );
    return this.random.pick(tags) ?? [];
  }

  mean(pairs, how = 'change') {
    for (const [name, value] of pairs) {
      this.meant.set(name, value);
      this.accidents.delete(name);
      this.decided[how === 'change' ? 'delete' : 'add'](name);
    }
    if (how === 'change') this.host.change(pairs);
    if (how === 'decide') this.host.decide(...pairs[0]);
    return true;
  }

  /** The job sees only how tags stand, so it has to run between an accident and other changes. */
  suffer(accidents, changes = accidents) {
    for (const [name, value] of accidents) {
      this.accidents.set(name, [...(this.accidents.get(name) ?? []), value]);
      this.decided.delete(name);
    }
    this.host.change(changes);
    const { ok, doubted } = this.runJob();
    const untold = accidents.filter(([name]) => !doubted.includes(name));
    assert.deepEqual([ok, untold], [false, []], `an accident went untold: ${this.story}`);
    return true;
  }

  runJob() {
    const found = this.host.tags();
    const result = this.host.runJob();
    const tags = this.host.tags();
    for (const name of result.repaired) {
      const isAccident = this.accidents.get(name)?.some((value) => isSame(value, tags.get(name)));
      assert.ok(!isAccident, `a repair of ${name} restored an accident: ${this.story}`);
      const wasMeant = isSame(found.get(name), this.meant.get(name));
      assert.ok(!wasMeant, `a repair of ${name} undid a correction: ${this.story}`);
      if (this.decided.has(name)) this.tally.add('enforced');
    }
    for (const name of this.decided) {
      const holds = isSame(tags.get(name), this.meant.get(name));
      assert.ok(holds, `the decision on ${name} was not enforced: ${this.story}`);
    }
    if (![...tags.values()].some(({ object }) => this.neverRecorded.has(object)))
      this.clones.push(tags);
    this.tally.add('runs');
    return result;
  }

  release() {
    const name = `v${++this.count}`;
    return this.mean([[name, this.value(name, this.commit())]]);
  }

  move() {
    const [name] = this.sound();
    return name && this.mean([[name, this.value(name, this.commit())]]);
  }

  retag() {
    const [name, old] = this.sound();
    return name && this.mean([[name, this.value(name, old.peeled, true)]]);
  }

  remove() {
    const [name] = this.sound();
    return name && this.mean([[name, null]]);
  }

  /** Two candidates, which are cleared away once the release is out, perhaps at the last one. */
  candidates() {
    const name = `v${++this.count}`;
    const pairs = [1, 2].map((n) => [
      `${name}-rc${n}`,
      this.value(`${name}-rc${n}`, this.commit()),
    ]);
    this.mean(pairs);
    this.look();
    const last = this.random.chance(0.5) ? pairs[1][1].peeled : this.commit();
    return this.mean([[name, this.value(name, last)], ...pairs.map(([rc]) => [rc, null])]);
  }

  /** A tag is moved on purpose to a commit on no branch, which may reach one later. */
  aside() {
    const [name] = this.sound();
    if (!name) return false;
    const id = this.commit(false);
    this.mean([[name, this.value(name, id)]]);
    this.mayBeRed = true;
    this.look();
    if (this.random.chance(0.5) && this.offBranch.delete(id)) this.host.merge(id);
    return true;
  }

  decide() {
    const name = this.random.pick([...this.meant.keys()]);
    const earlier = this.random.pick(this.clones)?.get(name) ?? null;
    return name && this.mean([[name, earlier]], 'decide');
  }

  stale() {
    const now = this.host.tags();
    const clone = [...(this.random.pick(this.clones) ?? [])];
    const pairs = clone.filter(([name, value]) => !isSame(value, now.get(name)));
    this.host.change(pairs);
    return pairs.length > 0;
  }

  /** From a clone that lacks at least two tags, the latest among them. */
  mirror() {
    const now = this.host.tags();
    const latest = (tags) =>
      Math.max(...[...tags].map(([, tag]) => this.commits.indexOf(tag.peeled)));
    const lacking = (clone) =>
      [...now].filter(
        ([name, tag]) =>
          !clone.has(name) && isSame(tag, this.meant.get(name)) && !this.accidents.has(name),
      );
    const clone = this.random.pick(
      this.clones.filter(
        (tags) =>
          new Set(lacking(tags).map(([, tag]) => tag.peeled)).size > 1 &&
          latest(lacking(tags)) > latest(tags) &&
          [...this.accidents.keys()].every((name) => tags.has(name) || !now.has(name)),
      ),
    );
    if (!clone) return false;
    const erased = [...now.keys()].filter((name) => !clone.has(name)).map((name) => [name, null]);
    // To lose a tag that was meant to be gone is no accident.
    return this.suffer(
      erased.filter(([name]) => this.meant.get(name)),
      [...erased, ...clone],
    );
  }

  stray() {
    const [name] = this.sound(({ peeled }) => !this.offBranch.has(peeled));
    return name && this.suffer([[name, this.value(name, this.commit(false))]]);
  }

  /** Someone made the same tag before the team did, at the same commit or another. */
  older() {
    const [name, old] = this.sound(({ object, peeled }) => object !== peeled);
    if (!name) return false;
    const commit = this.random.chance(0.5) ? old.peeled : this.commit();
    return this.suffer([[name, this.value(name, commit, true, 1_600_000_000 - ++this.count)]]);
  }

  pushBack(name) {
    this.host.change([[name, this.meant.get(name)]]);
  }

  deleteFirst(name) {
    this.host.change([[name, null]]);
    this.look();
    this.pushBack(name);
  }

  /** A new tag object at the right commit is a new value, unless the tag has been at another since. */
  remake(name) {
    const pairs = [[name, this.value(name, this.meant.get(name).peeled, true)]];
    const isElsewhere = (value) => value !== null && value.peeled !== pairs[0][1].peeled;
    if (!this.accidents.get(name).some(isElsewhere)) this.mean(pairs);
    else {
      this.host.change(pairs);
      this.neverRecorded.add(pairs[0][1].object);
    }
  }

  moveOn(name) {
    this.mean([[name, this.value(name, this.commit())]]);
  }

  paste(name) {
    this.host.restore(name);
    const value = this.host.tags().get(name);
    // A tag that was put aside on purpose is itself in doubt, so the hint may go further back.
    const isRestored = this.offBranch.has(this.meant.get(name).peeled)
      ? !this.accidents.get(name).some((accident) => isSame(accident, value))
      : isSame(value, this.meant.get(name));
    assert.ok(isRestored, `the hint did not restore ${name}: ${this.story}`);
    this.mean([[name, value]], 'pasted');
  }

  look() {
    const { ok } = this.runJob();
    assert.ok(ok || this.mayBeRed || this.hasMishaps, `the job cried wolf: ${this.story}`);
    this.mayBeRed = false;
  }
}

/** Plays one story, and throws if the job breaks one of its three promises. */
export function playTeam(random, host, tally, { steps, hasMishaps }) {
  const story = [];
  const team = Object.assign(new Team(random, host, tally, story), { hasMishaps });
  for (let step = 0; step < steps; step++) {
    const hurt = random.pick([...team.accidents.keys()]);
    const isCorrection = hurt !== undefined && random.chance(0.5);
    const isMishap = hasMishaps && step > 3 && random.chance(0.4);
    const action = random.pick(isCorrection ? CORRECTIONS : isMishap ? MISHAPS : USUAL);
    story.push(isCorrection ? `${action} ${hurt}` : action);
    const wasDone = isCorrection ? (team[action](hurt) ?? true) : team[action]();
    if (!wasDone) continue;
    tally.add(action);
    team.look();
  }
}
