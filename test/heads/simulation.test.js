// Three people and three remotes, with real Git and the real hooks. What the hooks say is judged
// by a record that the simulation keeps itself, without reflogs. `ROUNDS=10` is the full size.
// With `COMPARE=1` no hint is pasted, and each history is also played on release 4110a6f. The refs,
// the released fields of `heads --json`, and which steps get a warning must then be the same.
import { symlinkSync } from 'node:fs';
import t from 'tap';
import { range, ROUNDS, seeded } from '../support/random.js';
import { secondRelease } from '../support/release.js';
import { CLI, hintsIn, Repo, temporaryFolder } from '../support/sandbox.js';

const FOLLOWED = ['origin', 'upstream'];
const REMOTES = [...FOLLOWED, 'colleague'];
const STEPS = 60;
const WARNING = /\d other head|newer commits|was force-pushed|was rebased/;
const RELEASED_FIELDS =
  `id refs relation subject newCommits removedCommits warning followed forcePushed
  dropped count newest author`.split(/\s+/);

const seen = { warnings: 0, divergences: 0, hints: 0, forcePushes: 0 };
const minus = (set, other) => [...set].filter((item) => !other.has(item));

class Person {
  /** By remote: every commit that this clone has seen on it. */
  published = new Map(REMOTES.map((remote) => [remote, new Set()]));
  /** What left the branch by a rebase or an amend, or was this person's own. */
  replaced = new Set();
  /** By remote: what the hooks have said since its tip last moved. */
  told = new Map(REMOTES.map((remote) => [remote, new Set()]));
  toldTips = new Set();
  tips = {};

  constructor(name, world) {
    this.name = name;
    this.world = world;
    world.top.git('clone', '-q', 'origin', name);
    this.repo = world.top.at(name);
    this.repo.sh(`git config user.name ${name}; git config user.email ${name}@example.com
      git config pull.rebase ${name === 'cy'}; git remote set-url origin ../origin
      git remote add -f upstream ../upstream; git remote add -f colleague ../colleague
      git amalgam install --no-track-tags`);
    this.look();
  }

  /** Reads the refs and the graph. */
  look() {
    const refs = ['main', ...REMOTES.map((remote) => `${remote}/main`)].join(' ');
    const lines = this.repo
      .sh(`git rev-parse ${refs}; git log --format='%H %an %s %P' ${refs}`)
      .split('\n');
    for (const [id, author, ...rest] of lines.slice(4).map((line) => line.trim().split(' '))) {
      const parents = rest.filter((word) => word.length === id.length);
      this.world.commits.set(id, { author, change: parents.length > 1 ? null : rest[0], parents });
    }
    this.mine = this.world.ancestors(lines[0]);
    REMOTES.forEach((remote, i) => {
      if (this.tips[remote] !== lines[i + 1]) this.told.get(remote).clear();
      this.tips[remote] = lines[i + 1];
      for (const id of this.on(remote)) this.published.get(remote).add(id);
    });
  }

  on(remote) {
    return this.world.ancestors(this.tips[remote]);
  }

  droppedFrom(remote) {
    return minus(this.published.get(remote), this.on(remote));
  }

  /** Runs a script, and returns what the hooks after it said. */
  act(script, { rewrites = false } = {}) {
    const had = this.mine;
    this.world.log.push(`${this.name}: ${script}`);
    const { stderr, status } = this.repo.run('sh', ['-ec', script]);
    this.world.check(!/could not do its check/.test(stderr), stderr);
    if (status !== 0) this.repo.run('sh', ['-c', 'git rebase --abort || git merge --abort']);
    this.look();
    this.world.transcribe(this, script, stderr);
    for (const id of minus(had, this.mine)) {
      if (rewrites || this.world.commits.get(id).author === this.name) this.replaced.add(id);
      else this.replaced.delete(id);
    }
    if (WARNING.test(stderr)) this.hear(stderr);
    return { stderr, status, moved: minus(this.mine, had).length > 0 };
  }

  hear(text) {
    seen.warnings++;
    this.world.log.push(text);
    for (const [, names] of text.matchAll(/^ {2}[0-9a-f]{7} (\w+\/main(?:, \w+\/main)*) {2}/gm)) {
      const remotes = names.replaceAll('/main', '').split(', ');
      const isForced = text.includes(`${remotes[0]}/main was `);
      const isAhead = text.includes(`newer commits exist on ${names}\n`);
      const kind = isForced ? 'forced' : isAhead ? 'ahead' : 'diverged';
      const isRepeat = remotes.every((remote) => this.told.get(remote).has(kind));
      this.world.check(!isRepeat || /what was dropped/.test(text), `${names} is told again`);
      for (const remote of remotes) this.told.get(remote).add(kind);
      if (kind !== 'ahead') this.toldTips.add(this.tips[remotes[0]]);
    }
  }

  checkDivergencesAreTold() {
    const [tip] = this.mine;
    for (const remote of FOLLOWED) {
      const theirs = minus(this.on(remote), this.mine);
      const had = this.world.changesOf(this.mine);
      const isNew = (id) =>
        !this.replaced.has(id) && minus(this.world.changesOf([id]), had).length > 0;
      if (this.on(remote).has(tip) || !theirs.some(isNew)) continue;
      seen.divergences++;
      const isTold = [...this.toldTips].some((id) =>
        this.world.ancestors(id).has(this.tips[remote]),
      );
      this.world.check(isTold, `the divergence from ${remote} is not told`);
    }
  }

  /** Pastes the first hint. Where it shows lost commits of this person's, they agree to the loss. */
  follow(text) {
    if (process.env.COMPARE) return;
    const [first] = hintsIn(text);
    this.paste(first);
    const [leaveOut] = hintsIn(text, /leave them out/);
    if (first === hintsIn(text, /look at yours/)[0]) this.paste(leaveOut);
  }

  paste(hint) {
    const { world } = this;
    const had = this.mine;
    const dropped = FOLLOWED.flatMap((remote) => this.droppedFrom(remote));
    const onto = /--onto (\w+)/.exec(hint)?.[1];
    const mayGo = world.changesOf(onto ? this.droppedFrom(onto) : []);
    const followed = new Set(FOLLOWED.flatMap((remote) => [...this.on(remote)]));
    const known = new Set(world.commits.keys());
    const edit = `edit ${world.log.length}\n`;
    if (onto) this.repo.write('base', edit);

    const { status, stderr } = this.act(hint, { rewrites: /rebase|--onto/.test(hint) });
    seen.hints++;
    world.check(status === 0, `the hint fails: ${stderr}`);
    const changes = world.changesOf(this.mine);
    // A rebase skips a commit whose file an amended one has already added.
    const lost = minus(world.changesOf(had), changes).filter(
      (change) => !mayGo.has(change) && this.repo.read(change) === null,
    );
    world.check(lost.length === 0, `the hint loses ${lost}`);
    const taken = minus(this.mine, had).filter((id) => known.has(id));
    world.check(!taken.some((id) => dropped.includes(id)), 'the hint restores a dropped commit');
    world.check(
      taken.every((id) => followed.has(id)),
      "the hint takes a stranger's commit",
    );
    if (!onto) return;

    seen.forcePushes++;
    const replayed = minus(this.mine, this.on(onto)).map((id) => world.commits.get(id).change);
    const stillMine = world.changesOf(minus(had, this.published.get(onto)));
    world.check(
      replayed.every((change) => stillMine.has(change)),
      'the hint keeps a dropped commit',
    );
    world.check(new Set(replayed).size === replayed.length, 'the hint doubles a commit');
    world.check(this.repo.read('base') === edit, 'the hint loses an edit');
    this.repo.git('restore', 'base');
  }
}

class World {
  commits = new Map();
  log = [];

  transcript = [];

  constructor(seed, cli) {
    this.random = seeded(seed);
    const folder = temporaryFolder();
    symlinkSync(cli, `${folder}/git-amalgam`);
    // Fixed dates and relative URLs give the same commit ids in every run.
    const date = '2024-01-01T00:00:00Z';
    const PATH = `${folder}:${process.env.PATH}`;
    this.top = new Repo(folder, { PATH, GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date });
    this.top.sh(`git init -q first; cd first; echo base > base; git add .; git commit -qm base
      for remote in ${REMOTES.join(' ')}; do git clone -q --bare . ../$remote; done`);
    this.people = ['ann', 'bob', 'cy'].map((name) => new Person(name, this));
  }

  /** The tip comes first. */
  ancestors(tip) {
    const found = new Set([tip]);
    for (const id of found) for (const parent of this.commits.get(id).parents) found.add(parent);
    return found;
  }

  changesOf(ids) {
    return new Set([...ids].flatMap((id) => this.commits.get(id).change ?? []));
  }

  transcribe({ name, repo }, script, stderr) {
    if (!process.env.COMPARE) return;
    const { heads } = JSON.parse(repo.git('amalgam', 'heads', '--json'));
    const verdicts = JSON.stringify(heads, RELEASED_FIELDS);
    const warnings = [WARNING, /push drops/, /brings back/].map((words) => words.test(stderr));
    this.transcript.push({ name, script, warnings, verdicts, refs: repo.refs() });
  }

  check(holds, fault) {
    if (!holds) throw new Error(`${fault}\n${this.log.join('\n')}`);
  }

  step(n) {
    const { pick, chance } = this.random;
    const person = pick(this.people);
    const date = `@${1_710_000_000 + 60 * n} +0000`;
    Object.assign(person.repo.env, { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date });
    const remote = pick(['origin', 'origin', 'origin', 'upstream', 'upstream', 'colleague']);
    const add = `echo ${n} > c${n}; git add c${n}; git commit -qm c${n}`;
    const [tip] = person.mine;
    const canRewrite = this.commits.get(tip).parents.length === 1;
    const commit = { script: add, hook: 'post-commit' };
    const { script, hook, rewrites } = pick([
      commit,
      commit,
      commit,
      canRewrite ? { script: `${add} --amend`, hook: 'post-commit', rewrites: true } : commit,
      canRewrite ? { script: 'git reset -q --hard HEAD~' } : commit,
      { script: `git rebase -q ${remote}/main`, hook: 'post-rewrite -- rebase', rewrites: true },
      { script: `git push -q ${remote} main` },
      { script: `git push -qf ${remote} main` },
      { script: `git push -qf ${remote} main` },
      { script: `git fetch -q ${remote}` },
      { script: 'git fetch -q --all' },
      { script: `git pull -q --no-rebase ${remote} main`, hook: 'post-merge -- 0' },
      {
        script: `git pull -q --rebase ${remote} main`,
        hook: 'post-rewrite -- rebase',
        rewrites: true,
      },
      { script: 'git switch -q main', hook: `post-checkout -- ${tip} ${tip} 1` },
    ]);
    const before = chance(0.5) ? 'git fetch -q --all; ' : '';
    const { stderr, moved, status } = person.act(before + script, { rewrites });
    // A rebase that replays nothing runs no hook.
    const madeCommit = moved && !REMOTES.some((name) => person.on(name).has([...person.mine][0]));
    if (status === 0 && (hook === 'post-merge -- 0' ? moved : hook && madeCommit)) {
      person.checkDivergencesAreTold();
    }
    if (WARNING.test(stderr)) {
      const again = person.repo.run('sh', ['-c', `git hook run ${hook}`]).stderr;
      this.check(!WARNING.test(again), `the hook repeats itself: ${again}`);
      if (chance(0.6)) person.follow(stderr);
    } else if (script.startsWith('git fetch')) {
      const report = person.repo.git('amalgam', 'heads');
      this.log.push(report);
      if (WARNING.test(report)) person.follow(report);
    }
    if (hook && chance(0.4)) person.act(`git push -q${pick(['', 'f'])} ${remote} main`);
  }
}

function play(seed, cli) {
  const world = new World(seed, cli);
  for (const n of range(STEPS)) world.step(n);
  return world.transcript;
}

const release = process.env.COMPARE && secondRelease();
for (const seed of range(2 * ROUNDS)) {
  t.test(`history ${seed}`, async (t) => {
    let transcript;
    t.doesNotThrow(() => (transcript = play(seed, CLI)), 'every hook and hint does as it should');
    if (release) t.strictSame(transcript, play(seed, release.cli), 'as in the last release');
  });
}

t.test('each kind of case has come up', { skip: release && 'no hint is pasted' }, async (t) => {
  t.comment(JSON.stringify(seen));
  t.notOk(Object.values(seen).includes(0), 'no count is zero');
});
