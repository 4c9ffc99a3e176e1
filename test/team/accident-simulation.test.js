// Teams with accidents, and people who correct them. The job promises three things: no repair
// restores an accident, what was decided is enforced, and it is not red without a cause.
import t from 'tap';
import { playTeam, THINGS_TO_TRY } from '../support/accidents.js';
import { ModelRemote } from '../support/model-remote.js';
import { range, ROUNDS, seeded } from '../support/random.js';
import { checkoutOf, tagsOf } from '../support/record.js';
import { Repo } from '../support/sandbox.js';
import { Tally } from '../support/tag-truth.js';

class ModelHost extends ModelRemote {
  ids = 0;
  restoredValues = new Map();

  newId() {
    return String(++this.ids).padStart(40, 'a');
  }

  commit(onBranch) {
    const id = this.newId();
    this.commits.push(id);
    if (onBranch) this.merge(id);
    return id;
  }

  merge(id) {
    this.onBranch.add(id);
  }

  tagObject(name, commit, time) {
    const id = this.newId();
    this.taggedAt.set(id, time);
    return id;
  }

  runJob() {
    const result = super.runJob();
    for (const { name, doubt } of result.found) this.restoredValues.set(name, doubt.before);
    return result;
  }

  restore(name) {
    this.decide(name, this.restoredValues.get(name));
  }
}

/** Tags change on the remote itself, as on a host's web page, so that no hook runs. */
class GitHost {
  remote = Repo.init('--bare');
  clock = 1_700_000_000;
  restoreHints = new Map();

  constructor(hasHooks) {
    this.tree = this.remote.must('git', ['mktree'], { input: '' });
    this.commit(true);
    this.pusher = hasHooks && this.remote.installed('--server').clone();
    this.runJob();
  }

  commit(onBranch) {
    const dated = this.remote.with({ GIT_COMMITTER_DATE: `${++this.clock} +0000` });
    const id = dated.git(
      'commit-tree',
      '-m',
      'Work',
      ...(this.tip ? ['-p', this.tip] : []),
      this.tree,
    );
    if (onBranch) this.remote.git('update-ref', 'refs/heads/main', (this.tip = id));
    return id;
  }

  merge(id) {
    this.remote.git('branch', `topic-${id}`, id);
  }

  tagObject(name, commit, time) {
    const input = `object ${commit}\ntype commit\ntag ${name}\ntagger Ann <ann@example.com> ${time} +0000\n\nRelease\n`;
    return this.remote.must('git', ['mktag'], { input });
  }

  change(pairs) {
    const lines = pairs.map(([name, value]) =>
      value ? `update refs/tags/${name} ${value.object}\n` : `delete refs/tags/${name}\n`,
    );
    this.remote.must('git', ['update-ref', '--stdin'], { input: lines.join('') });
  }

  decide(name, value) {
    const rev = value?.object === value?.peeled ? `${value?.object}^{}` : value.object;
    const words = value ? ['set', '-f', '--push', name, rev] : ['remove', '--push', name];
    checkoutOf(this.remote).amalgam('tags', ...words);
  }

  restore(name) {
    checkoutOf(this.remote).sh(this.restoreHints.get(name));
  }

  /** With the server's hooks, someone's push of a branch finds the changes before the job does. */
  runJob() {
    const preview = this.pusher && checkoutOf(this.remote).json('tags', 'record', '--dry-run');
    const said =
      this.pusher &&
      this.pusher.tryGit('push', 'origin', `HEAD:refs/heads/b${++this.clock}`).stderr;
    const result = checkoutOf(this.remote).json('tags', 'record', '--repair');
    const warned = preview ? preview.doubted.filter(({ name }) => said.includes(`"${name}"`)) : [];
    const doubted = [...warned, ...result.doubted];
    for (const { name, hints } of doubted)
      this.restoreHints.set(name, hints.find(({ purpose }) => /restore/.test(purpose)).command);
    const namesOf = (tags) => tags.map(({ name }) => name);
    const ok = result.ok && !/doubted/.test(said);
    return { ok, doubted: namesOf(doubted), repaired: namesOf(result.repaired) };
  }

  tags() {
    return tagsOf(this.remote);
  }
}

t.test('the rule keeps its promises to 200 teams with accidents, and 200 without', async (t) => {
  const tally = new Tally();
  for (const seed of range(200 * ROUNDS)) {
    for (const hasMishaps of [true, false])
      playTeam(seeded(seed), new ModelHost(), tally, { steps: 30, hasMishaps });
  }
  t.comment(JSON.stringify(tally.counts));
  t.strictSame(tally.untried(THINGS_TO_TRY), [], 'every accident and correction was tried');
});

for (const [who, hasHooks, steps] of [
  ['the job alone', false, 20],
  ['a server and the job', true, 12],
]) {
  t.test(`through real Git, the promises hold with ${who}`, async (t) => {
    const tally = new Tally();
    for (const seed of range(ROUNDS)) {
      const options = { steps, hasMishaps: seed % 4 < 3 };
      playTeam(seeded(seed + steps), new GitHost(hasHooks), tally, options);
    }
    t.comment(JSON.stringify(tally.counts));
    t.ok(tally.counts.runs > 0, 'the job ran, and broke no promise');
  });
}
