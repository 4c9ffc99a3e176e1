// What the hooks add to whole Git commands, and what tracking costs where tags are many.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { compare, median, printHeader, printRow, rounds } from './measure.js';
import { addCrowd, addTags, cloneOf, git, makeHistory } from './repositories.js';

const LAST_RELEASE = '4110a6f';
const MANY_TAGS = 20_000;
const COMMIT = ['commit', '-q', '--allow-empty', '-m', 'mine'];
const MERGE = ['merge', '-q', '--no-ff', '--no-edit', 'bench-topic'];
const PULL = ['pull', '-q', '--ff-only'];
const PUSH = ['push', '-q'];

/** Each row is a name, a Git command, and what readies a `Workplace` for each run of it. */
const ALL_IS_WELL = [
  ['commit', COMMIT, (place) => place.leaveUnpushed(2)],
  ['commit, the first after a push', COMMIT, (place) => place.leaveUnpushed(1).work(PUSH)],
  [
    'commit, the first after a pull',
    COMMIT,
    (place) => place.leaveUnpushed(0).publish().work(PULL),
  ],
  ['switch', ['switch', '-q', '-'], (place) => place.git('switch', '-q', 'bench-topic')],
  ['push of a branch', PUSH, (place) => place.leaveUnpushed(2)],
  ['merge', MERGE, (place) => place.advanceTopic()],
  ['pull', PULL, (place) => place.leaveUnpushed(0).publish()],
  [
    'pull that rebases a commit',
    ['pull', '-q', '--rebase'],
    (place) => place.leaveUnpushed(0).publish().work(COMMIT),
  ],
];

/** A clone with a bare remote of its own, which it can push to and which can move on. */
class Workplace {
  constructor(dir) {
    Object.assign(this, { dir, remote: `${dir}.git`, count: 0 });
    git('.', ['clone', '-q', '--bare', '--shared', dir, this.remote]);
    git(this.remote, ['config', 'receive.autogc', 'false']);
    this.git('remote', 'set-url', 'origin', this.remote);
    this.git('branch', 'bench-topic');
    this.branch = this.git('symbolic-ref', '--short', 'HEAD');
  }

  install(cli) {
    execFileSync(process.execPath, [cli, 'install'], { cwd: this.dir });
    return this;
  }

  /** Without our hooks. */
  git(...args) {
    return git(this.dir, args);
  }

  /** With them. */
  work(args) {
    execFileSync('git', args, { cwd: this.dir, stdio: 'ignore' });
    return this;
  }

  commitOn(parent) {
    return this.git('commit-tree', '-m', `change ${++this.count}`, '-p', parent, 'HEAD^{tree}');
  }

  /** Someone else pushes a commit. The remote borrows its objects from the clone. */
  publish() {
    git(this.remote, ['update-ref', `refs/heads/${this.branch}`, this.commitOn('HEAD')]);
    return this;
  }

  /** Without this, each run would find the branch further ahead of its upstream than the last. */
  leaveUnpushed(commits) {
    this.git(...PUSH);
    for (let n = 0; n < commits; n++) this.work(COMMIT);
    return this;
  }

  /** Someone else rebases a branch that forked at the start of history. */
  rebaseOldBranch() {
    const [root] = this.git('rev-list', '--max-parents=0', 'HEAD').split('\n');
    for (const base of [root, '@{upstream}']) {
      git(this.remote, ['update-ref', 'refs/heads/bench-old', this.commitOn(base)]);
      this.git('fetch', '-q');
    }
  }

  advanceTopic() {
    this.leaveUnpushed(0).git('update-ref', 'refs/heads/bench-topic', this.commitOn('HEAD'));
    return this;
  }
}

/** Builds it from this repository's history, once, and gives its executable. */
function lastRelease(scratch) {
  const [root, here] = [
    `${scratch}/${LAST_RELEASE}`,
    fileURLToPath(new URL('..', import.meta.url)),
  ];
  if (!existsSync(root)) {
    mkdirSync(root);
    const archive = execFileSync('git', ['archive', LAST_RELEASE], {
      cwd: here,
      maxBuffer: 1 << 28,
    });
    execFileSync('tar', ['-x'], { cwd: root, input: archive });
    symlinkSync(realpathSync(`${here}/node_modules`), `${root}/node_modules`);
    execFileSync(process.execPath, ['scripts/build.js', '--no-types'], { cwd: root });
  }
  return `${root}/dist/git-amalgam.cjs`;
}

/** Times a command with the hooks and without, in turn, in one or two clones. */
function printAdded({ bareNode, runs }, places, [name, args, ready], expected = /^$/) {
  const jobs = places.flatMap((place) => {
    // The first hook after a change has more to check.
    ready(place);
    place.work(args);
    const job = { command: 'git', args, cwd: place.dir, before: () => ready(place) };
    return [job, { ...job, args: ['-c', 'core.hooksPath=/dev/null', ...args] }];
  });
  const times = rounds(name, [...jobs, bareNode], runs, ({ stderr }) => expected.test(stderr));
  const medianOf = (pick) => median(times.map(pick));
  const [added, earlier] = places.map((_, i) => medianOf((ms) => ms[2 * i] - ms[2 * i + 1]));
  const unit = medianOf((ms) => ms.at(-1));
  const beside = earlier === undefined ? [NaN, NaN] : [earlier / unit, added / earlier];
  printRow([
    name,
    ...[medianOf((ms) => ms[1]), added].map((ms) => ms.toFixed(0)),
    ...[added / unit, ...beside].map((ratio) => (Number.isNaN(ratio) ? '' : ratio.toFixed(2))),
  ]);
}

/** `earlier` is a clone like `place`, with the last release's hooks. */
function printTable(context, title, place, earlier) {
  console.log(`\n### ${title}: what the hooks add\n`);
  printRow(['command', 'ms without', 'ms added', 'in `node -e 0`', LAST_RELEASE, 'ratio']);
  printRow(['---', '--:', '--:', '--:', '--:', '--:']);
  for (const row of ALL_IS_WELL) printAdded(context, [place, earlier], row);

  const addTag = () => place.advanceTopic().git('tag', `new-${place.count}`);
  printAdded(context, [place], ['merge, after a new tag', MERGE, addTag]);
  const other = `refs/remotes/upstream/${place.branch}`;
  place.git('update-ref', other, place.commitOn('HEAD~'));
  const forget = () =>
    rmSync(`${place.advanceTopic().dir}/.git/amalgam/told-heads`, { force: true });
  printAdded(context, [place], ['merge, telling of a head', MERGE, forget], /1 other head/);
  const [, , readyToCommit] = ALL_IS_WELL[0];
  printAdded(context, [place], ['commit, with a head that was told of', COMMIT, readyToCommit]);
  place.git('update-ref', '-d', other);
  place.rebaseOldBranch();
  printAdded(context, [place], ['push, after a force-push elsewhere', PUSH, readyToCommit]);
  place.git(...PUSH, 'origin', 'HEAD', ':bench-old');
}

function withLastRelease({ scratch }, source, dir) {
  cloneOf(source, dir);
  return new Workplace(dir).install(lastRelease(scratch));
}

export async function benchHooks(context) {
  const earlier = withLastRelease(context, context.dir, `${context.dir}-earlier`);
  const place = new Workplace(context.dir).install(context.cli);
  printTable(context, context.title, place, earlier);
  await addCrowd(place.dir);
  place.git(...PUSH, 'origin', '+refs/remotes/origin/topic-*:refs/heads/topic-*', 'HEAD');
  for (const dir of [place.dir, place.remote]) git(dir, ['pack-refs', '--all']);
  for (const [name, ...rest] of ALL_IS_WELL.filter(([name]) => !/first|rebases/.test(name)))
    printAdded(context, [place], [`${name}, crowded`, ...rest]);
}

/** As in a monorepo, which tags each version of each package. */
export async function benchManyTags(context) {
  const { scratch, cli, runs } = context;
  const [source, dir, plain] = ['source', 'clone', 'plain'].map(
    (name) => `${scratch}/tags-${name}`,
  );
  await makeHistory(source, 5000);
  addTags(source, MANY_TAGS);
  for (const clone of [dir, plain]) cloneOf(source, clone);
  const place = new Workplace(dir);
  git(plain, ['remote', 'set-url', 'origin', place.remote]);
  const megabytes = () => (parseInt(execFileSync('du', ['-sk', `${dir}/.git`])) / 1024).toFixed(1);
  const [before, start] = [megabytes(), performance.now()];
  place.install(cli);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  const after = megabytes();

  printHeader(`${MANY_TAGS} tags: tracking`);
  const fetchIn = (cwd) => ({ command: 'git', args: ['fetch', '-q'], cwd });
  compare({
    name: 'a fetch with nothing new',
    ours: fetchIn(dir),
    peerName: 'the same without the refspec',
    peer: fetchIn(plain),
    runs,
    agree: ({ stderr }) => stderr === '',
  });
  console.log(
    `\n\`install\` takes ${seconds} s, and \`.git\` grows from ${before} to ${after} MB.`,
  );
  printTable(
    context,
    `${MANY_TAGS} tags`,
    place,
    withLastRelease(context, source, `${dir}-earlier`),
  );
}
