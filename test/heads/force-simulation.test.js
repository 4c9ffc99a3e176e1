// Three authors with the real hooks, a host that rebases, a bot that pushes over others, and purges.
// Everyone pastes the first hint unread. Each commit adds a file, by which its change is followed.
// `ROUNDS=100` plays 200 histories.
import t from 'tap';
import { range, ROUNDS, seeded } from '../support/random.js';
import { hintsIn, Repo, temporaryFolder } from '../support/sandbox.js';
import { ADD } from './people.js';

const STEPS = 16;
const PEOPLE = {
  ann: '',
  bob: '-c amalgam.branchCheck=refuse',
  cy: '-c pull.rebase=true',
};
const NAMES = Object.keys(PEOPLE);
const AS_HOST = 'AMALGAM_SKIP=1; export AMALGAM_SKIP; cd host';

const seen = { hints: 0, rebased: 0, forced: 0, yours: 0, purges: 0 };

const template = new Repo(temporaryFolder());
template.sh(`${ADD}; git init -q --bare origin
  join() { git clone -q $2 -c user.name=$1 -c user.email=$1@example.com origin $1
    git -C $1 remote set-url origin ../origin; }
  join host; (cd host; add base; git push -q)
  ${Object.entries(PEOPLE)
    .map(([name, flags]) => `join ${name} '${flags}'; (cd ${name}; add by${name}; git push -q)`)
    .join('\n')}
  for name in ${NAMES.join(' ')}; do (cd $name; git pull -q; git branch old; git amalgam install); done`);

class World {
  /** By id: its author, its parents, and the `file:blob` of what it writes. */
  commits = new Map();
  /** Changes that were removed on purpose, and the commits that were declared retired. */
  purged = new Set();
  retired = new Set();
  /** By person, the commits that their clone has seen on the remote's main, and seen leave it. */
  known = new Map(NAMES.map((name) => [name, { there: new Set(), left: new Set() }]));
  log = [];

  constructor(seed) {
    this.random = seeded(seed);
    this.top = template.copy();
    for (const name of NAMES) this.act(name, ':');
  }

  /** Runs a script, and gives what it said and the commits of each of `revs` afterwards. */
  run(script, place, revs) {
    const date = `@${1_710_000_000 + 60 * this.log.length} +0000`;
    this.log.push(`${place}: ${script}`);
    const { stdout, stderr } = this.top
      .with({ GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date })
      .run('sh', [
        '-c',
        `${ADD}; ${place}; (set -e; ${script}) > /dev/null
        [ $? = 0 ] || git rebase --abort 2>&- || git merge --abort 2>&-
        AMALGAM_SKIP=1 git switch -q main; git rev-parse ${revs}; git log --format='> %H %an %P' --raw --no-renames ${revs}`,
      ]);
    const said = stderr.replace(/.*\r(.\[K)?/g, '');
    this.log[this.log.length - 1] += `\n${said}`;
    this.check(!/could not do its check/.test(said), 'a hook fails');
    const [tips, ...entries] = stdout.split(/^> /m);
    for (const entry of entries) {
      const [id, author, ...parents] = entry.split('\n')[0].trim().split(' ');
      const written = [...entry.matchAll(/^:\d+ \d+ \w+ (\w{7})\w* [AM]\t(\w+)$/gm)];
      const changes = written.map(([, blob, file]) => `${file}:${blob}`);
      this.commits.set(id, { author, parents, changes });
    }
    return {
      said,
      histories: tips
        .trim()
        .split('\n')
        .map((tip) => this.ancestors(tip)),
    };
  }

  ancestors(tip) {
    const found = new Set([tip]);
    for (const id of found) for (const parent of this.commits.get(id).parents) found.add(parent);
    return found;
  }

  changesOf(ids) {
    return [...ids].flatMap((id) => this.commits.get(id).changes);
  }

  check(holds, fault) {
    if (!holds) throw new Error(`${fault}\n${this.log.join('\n')}`);
  }

  act(name, script) {
    const { said, histories } = this.run(script, `cd ${name}`, 'main origin/main');
    const [mine, theirs] = histories;
    const { there, left } = this.known.get(name);
    for (const id of there) if (!theirs.has(id)) left.add(id);
    for (const id of theirs) there.add(id);
    return { said, mine, theirs };
  }

  paste(name, before) {
    // Git's own hints have no colon before a command.
    const [hint, ...others] = hintsIn(before.said, /^(to|if|once|then) (?!hear)/);
    if (hint === undefined) return;
    seen.hints++;
    if (/was rebased/.test(before.said)) seen.rebased++;
    if (/was force-pushed/.test(before.said)) seen.forced++;
    if (/of yours/.test(before.said)) seen.yours++;
    const after = this.act(name, hint);
    const fileOf = (change) => change.split(':')[0];
    const [had, has, remote] = [before.mine, after.mine, after.theirs].map((ids) =>
      this.changesOf(ids),
    );

    // A commit that was edited on the remote still writes its file.
    const own = [...before.mine].filter((id) => this.commits.get(id).author === name);
    const gone = this.changesOf(own.filter((id) => !this.retired.has(id))).filter(
      (change) => !has.map(fileOf).includes(fileOf(change)),
    );
    this.check(gone.length === 0, `the hint takes ${gone} off the branch`);

    const times = (changes, change) => changes.filter((other) => other === change).length;
    const doubled = has.filter(
      (change) => times(has, change) > Math.max(1, times(had, change), times(remote, change)),
    );
    this.check(doubled.length === 0, `the hint adds ${doubled} twice`);

    // What someone has pushed back can be known only to a clone that saw it go.
    const seenToGo = this.changesOf(
      [...this.known.get(name).left].filter((id) => after.mine.has(id)),
    );
    const restored = has.filter(
      (change) =>
        this.purged.has(change) &&
        !had.includes(change) &&
        (!remote.includes(change) || seenToGo.includes(change)),
    );
    this.check(restored.length === 0, `the hint restores ${restored}`);

    // Having looked, people decide.
    if (hint.startsWith('git log') && others.length > 0) this.act(name, this.random.pick(others));
  }

  /** By ref, the retired commits that it holds on the remote. */
  retiredOnRemote() {
    if (this.retired.size === 0) return [];
    const holders = (id) => `git for-each-ref --contains ${id} --format='${id} %(refname)'`;
    return this.top
      .at('origin')
      .sh([...this.retired].map(holders).join('; '))
      .split('\n');
  }

  push(name, script) {
    const before = this.retiredOnRemote();
    const result = this.act(name, script);
    const gains = this.retiredOnRemote().filter((line) => line !== '' && !before.includes(line));
    for (const [id, ref] of gains.map((line) => line.split(' '))) {
      // A clone knows the declarations that it had fetched. While main holds one, pushes only warn.
      const grep = ['grep', '-q', id, 'main', 'origin/main@{1}', '--', '.gitamalgam'];
      if (ref !== 'refs/heads/main') grep[4] = 'origin/main';
      const isKnown = this.top.at(name).tryGit(...grep).status === 0;
      this.check(
        !isKnown || before.includes(`${id} refs/heads/main`),
        `${ref} gains retired ${id}`,
      );
    }
    return result;
  }

  personStep(n) {
    const { pick, chance } = this.random;
    const name = pick(NAMES);
    const fetch = chance(0.8) ? 'git fetch -q; ' : '';
    const work = `add c${n}`;
    const script = pick([
      work,
      work,
      `${work}; git branch -f old`,
      'git pull -q',
      'git pull -q --rebase',
      'git rebase -q origin/main',
      'git merge -q old',
      `AMALGAM_SKIP=1 git pull -q --rebase; ${work}; git branch -f old`,
      'git amalgam heads >&2',
    ]);
    this.paste(name, this.act(name, fetch + script));
    if (chance(0.3)) return;
    const refspec = pick([
      'main',
      'main',
      'main',
      'main',
      '+main',
      `old:refs/heads/t${n}`,
      `old:refs/tags/t${n}`,
    ]);
    this.paste(name, this.push(name, `git push -q origin ${refspec}`));
  }

  hostStep(n) {
    const { pick, chance, below } = this.random;
    const onHost = (script) => this.run(script, AS_HOST, 'HEAD').histories[0];
    const history = [...onHost('git fetch -q; git reset -q --hard origin/main')];
    const recent = history.slice(0, 3).filter((id) => this.commits.get(id).changes.length === 1);
    const target = pick(recent.filter((id) => this.commits.get(id).parents.length === 1));
    if (target === undefined) return;
    const [change] = this.commits.get(target).changes;
    const instead = (script) =>
      `git checkout -q ${target}; ${script}; git rebase -q --onto HEAD ${target} main`;
    const [script, isPurge] = [
      [instead(`git checkout -q @~; add h${n}; git cherry-pick ${target}`), false],
      [instead(`git commit -q --amend -m reworded${n}`), false],
      [`git reset -q --hard ${target}~; add bot${n}`, false],
      [instead(`git checkout -q @~; add h${n}; git cherry-pick ${target}`), false],
      [instead('git checkout -q @~'), true],
      [instead(`echo ${n} > ${change.split(':')[0]}; git commit -qa --amend --no-edit`), true],
    ][below(6)];
    const after = onHost(`${script} && git push -qf`);
    if (!isPurge || this.changesOf(after).includes(change)) return;
    seen.purges++;
    this.purged.add(change);
    if (chance(0.3)) return;
    this.retired.add(target);
    onHost(`git config -f .gitamalgam --add amalgam.retiredCommit ${target}
      git add .gitamalgam; git commit -qm retire; git push -q`);
  }
}

for (const seed of range(2 * ROUNDS)) {
  t.test(`history ${seed}`, async (t) => {
    const world = new World(seed);
    t.doesNotThrow(() => {
      for (const n of range(STEPS)) {
        if (n % 4 === 0) world.hostStep(n);
        else world.personStep(n);
      }
    }, 'no first hint does harm, and no retired commit is pushed');
    world.top.remove('.');
  });
}

t.test('each kind of case has come up', async (t) => {
  t.comment(JSON.stringify(seen));
  t.notOk(Object.values(seen).includes(0), 'no count is zero');
});
