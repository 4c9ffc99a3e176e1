// Makes the repositories that the benchmark runs on.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { seeded } from '../test/support/random.js';

export function git(dir, args, input) {
  const options = { cwd: dir, input, encoding: 'utf8', maxBuffer: 1 << 30, stdio: 'pipe' };
  return execFileSync('git', args, {
    ...options,
    env: { ...process.env, AMALGAM_SKIP: '1' },
  }).trim();
}

async function importStream(dir, chunks) {
  const child = spawn('git', ['fast-import', '--quiet'], { cwd: dir, stdio: ['pipe', 2, 2] });
  for (const chunk of chunks) if (!child.stdin.write(chunk)) await once(child.stdin, 'drain');
  child.stdin.end();
  if ((await once(child, 'close'))[0] !== 0) throw new Error('git fast-import failed');
}

function commitText(ref, time, parents, files = '') {
  const links = parents.map((parent, i) => `${i === 0 ? 'from' : 'merge'} ${parent}\n`).join('');
  return (mark = '') =>
    `commit ${ref}\n${mark}committer Dev <dev@example.com> ${time} +0000\ndata 7\nchange\n${links}${files}\n`;
}

/** Topic branches of up to 20 commits, merged into `main`, with a tag about every 1,000 commits. */
export async function makeHistory(dir, size) {
  git('.', ['init', '-q', '-b', 'main', dir]);
  const random = seeded(1);
  let count = 0;
  const commit = (...parents) =>
    commitText(
      'refs/heads/main',
      1e9 + 60 * ++count,
      parents.map((mark) => `:${mark}`),
    )(`mark :${count}\n`);
  function* chunks() {
    yield commit();
    for (const trunk = [1]; count < size;) {
      let text = commit(trunk[Math.max(0, trunk.length - 1 - random.below(80))]);
      for (let more = random.below(20); more > 0; more--) text += commit(count);
      text += commit(trunk.at(-1), count);
      trunk.push(count);
      yield trunk.length % 87
        ? text
        : `${text}reset refs/tags/v${trunk.length / 87}\nfrom :${count}\n\n`;
    }
  }
  await importStream(dir, chunks());
}

/** Lightweight tags, named as a monorepo names them, spread over the history. */
export function addTags(dir, count) {
  const ids = git(dir, ['rev-list', 'HEAD']).split('\n');
  const line = (_, n) =>
    `create refs/tags/package-${n % 200}@1.${Math.floor(n / 200)}.0 ${ids[n % ids.length]}\n`;
  git(dir, ['update-ref', '--stdin'], Array.from({ length: count }, line).join(''));
  git(dir, ['pack-refs', '--all']);
}

/** A clone to change freely, with no commit-graph. Its objects are hard links. */
export function cloneOf(source, dir) {
  git('.', ['clone', '-q', source, dir]);
  execFileSync('rm', ['-rf', '.git/objects/info/commit-graph', '.git/objects/info/commit-graphs'], {
    cwd: dir,
  });
  for (const setting of ['user.name=Dev', 'user.email=dev@example.com', 'gc.auto=0']) {
    git(dir, ['config', ...setting.split('=')]);
  }
}

/** A tag file that has grown to 1,000 lines in 200 commits, and 2,000 remote branches. */
export async function addCrowd(dir) {
  const random = seeded(2);
  const branch = git(dir, ['symbolic-ref', '--short', 'HEAD']);
  const history = git(dir, ['rev-list', '--first-parent', '--timestamp', 'HEAD'])
    .split('\n')
    .map((line) => line.split(' '));
  const [now, head] = [Number(history[0][0]), history[0][1]];
  const chunks = [];
  let text = '';
  for (let n = 1; n <= 200; n++) {
    for (let line = 0; line < 5; line++) text += `${random.pick(history)[1]} filed-${n}.${line}\n`;
    const file = `M 644 inline .gittags\ndata ${text.length}\n${text}\n`;
    chunks.push(
      commitText(
        `refs/remotes/origin/${branch}`,
        now + n,
        [n === 1 ? head : `:${n - 1}`],
        file,
      )(`mark :${n}\n`),
    );
  }
  // Half have some version of the file, and half are abandoned all over the history.
  for (let n = 0; n < 2000; n++) {
    const [time, from] = n % 2 ? random.pick(history) : [now + 200, `:${1 + random.below(200)}`];
    chunks.push(commitText(`refs/remotes/origin/topic-${n}`, Number(time) + n, [from])());
  }
  await importStream(dir, chunks);
  git(dir, ['reset', '-q', '--hard', `origin/${branch}`]);
  git(dir, ['pack-refs', '--all']);
}
