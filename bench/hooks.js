// What the hooks add to whole Git commands, and what tracking costs where tags are many.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { compare, compareAdded, printAddedHeader, printHeader } from './measure.js';
import { addCrowd, addTags, cloneOf, git, makeHistory } from './repositories.js';

const MANY_TAGS = 20_000;
const COMMIT = ['commit', '-q', '--allow-empty', '-m', 'mine'];
const MERGE = ['merge', '-q', '--no-ff', '--no-edit', 'bench-topic'];

/** A clone with a bare remote of its own, which it can push to and which can move on. */
class Workplace {
  constructor({ dir, bareNode, runs }) {
    Object.assign(this, { dir, bareNode, runs, remote: `${dir}.git`, count: 0 });
    git('.', ['clone', '-q', '--bare', '--shared', dir, this.remote]);
    git(this.remote, ['config', 'receive.autogc', 'false']);
    this.git('remote', 'set-url', 'origin', this.remote);
    this.branch = this.git('symbolic-ref', '--short', 'HEAD');
  }

  /** Without our hooks. */
  git(...args) {
    return git(this.dir, args);
  }

  commitOn(parent) {
    return this.git('commit-tree', '-m', `change ${++this.count}`, '-p', parent, 'HEAD^{tree}');
  }

  /** Someone else pushes a commit. The remote borrows its objects from the clone. */
  publish() {
    git(this.remote, ['update-ref', `refs/heads/${this.branch}`, this.commitOn('HEAD')]);
  }

  /** Times a command with the hooks and without. `before` readies the clone for each run. */
  row(name, args, before, expected = /^$/) {
    const job = (...flags) => ({
      command: 'git',
      args: [...flags, ...args],
      cwd: this.dir,
      before,
    });
    // The first merge and the first pull after a change have the tags checked.
    before?.();
    execFileSync('git', args, { cwd: this.dir, stdio: 'ignore' });
    compareAdded({
      name,
      ours: job(),
      base: job('-c', 'core.hooksPath=/dev/null'),
      unit: this.bareNode,
      runs: this.runs,
      agree: ({ stderr }) => expected.test(stderr),
    });
  }

  allIsWell(suffix) {
    this.git('branch', '-f', 'bench-topic');
    this.row(`commit${suffix}`, COMMIT, () => this.leaveUnpushed(2));
    this.row(`switch${suffix}`, ['switch', '-q', this.branch], () =>
      this.git('switch', '-q', 'bench-topic'),
    );
    this.row(`push of a branch${suffix}`, ['push', '-q'], () => this.leaveUnpushed(2));
    this.row(`merge${suffix}`, MERGE, () => this.advanceTopic());
    this.git('push', '-q');
    this.row(`pull${suffix}`, ['pull', '-q', '--ff-only'], () => this.publish());
  }

  withNews(suffix) {
    this.row(`merge, after a new tag${suffix}`, MERGE, () => {
      this.advanceTopic();
      this.git('tag', `new-${this.count}`);
    });
    const other = `refs/remotes/upstream/${this.branch}`;
    this.git('update-ref', other, this.commitOn('HEAD~'));
    const forget = () => {
      this.advanceTopic();
      rmSync(`${this.dir}/.git/amalgam/told-heads`, { force: true });
    };
    this.row(`merge, telling of a head${suffix}`, MERGE, forget, /1 other head/);
    execFileSync('.git/hooks/post-merge', ['0'], { cwd: this.dir, stdio: 'ignore' });
    this.row(`commit, with a head that was told of${suffix}`, COMMIT, () => this.leaveUnpushed(2));
    this.git('update-ref', '-d', other);
    this.git('push', '-q');
  }

  /** Without this, each run would find the branch further ahead of its upstream than the last. */
  leaveUnpushed(commits) {
    for (const [dir, folder] of [
      [this.remote, 'heads'],
      [this.dir, 'remotes/origin'],
    ]) {
      git(dir, ['update-ref', `refs/${folder}/${this.branch}`, this.git('rev-parse', 'HEAD')]);
    }
    for (let n = 0; n < commits; n++) execFileSync('git', COMMIT, { cwd: this.dir });
  }

  advanceTopic() {
    this.leaveUnpushed(0);
    this.git('update-ref', 'refs/heads/bench-topic', this.commitOn('HEAD'));
  }
}

export async function benchHooks(context) {
  const place = new Workplace(context);
  context.amalgam('install');
  printAddedHeader(`${context.title}: what the hooks add`);
  place.allIsWell('');
  place.withNews('');
  await addCrowd(place.dir);
  place.git('push', '-q', 'origin', '+refs/remotes/origin/topic-*:refs/heads/topic-*', 'HEAD');
  for (const dir of [place.dir, place.remote]) git(dir, ['pack-refs', '--all']);
  place.allIsWell(', crowded');
}

/** As in a monorepo, which tags each version of each package. */
export async function benchManyTags({ scratch, cli, bareNode, runs }) {
  const [source, dir, plain] = ['source', 'clone', 'plain'].map(
    (name) => `${scratch}/tags-${name}`,
  );
  await makeHistory(source, 5000);
  addTags(source, MANY_TAGS);
  for (const clone of [dir, plain]) cloneOf(source, clone);
  const place = new Workplace({ dir, bareNode, runs });
  git(plain, ['remote', 'set-url', 'origin', place.remote]);
  const megabytes = () => (parseInt(execFileSync('du', ['-sk', `${dir}/.git`])) / 1024).toFixed(1);
  const [before, start] = [megabytes(), performance.now()];
  execFileSync(process.execPath, [cli, 'install'], { cwd: dir });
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
  printAddedHeader(`${MANY_TAGS} tags: what the hooks add`);
  place.allIsWell('');
  place.withNews('');
}
