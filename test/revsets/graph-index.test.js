// The index is only a cache: whatever its state, the answers are Git's.
import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { promisify } from 'node:util';
import t from 'tap';
import { randomGraph, range, repoOf, ROUNDS, seeded } from '../support/graphs.js';
import { CLI } from '../support/sandbox.js';

const random = seeded(3);
const { repo, ids } = repoOf(randomGraph(random, 200), { dateOf: () => 1e9 + random.below(500) });
const INDEX = '.git/amalgam/cache/graph';

/** Commit order and parents, worked out from `git rev-list`. */
function gitsAnswer(clone) {
  const dates = new Map();
  const lines = clone.git(
    'rev-list',
    '--branches',
    '--remotes',
    '--tags',
    'HEAD',
    '--topo-order',
    '--reverse',
    '--timestamp',
    '--parents',
  );
  const commits = lines.split('\n').map((line) => {
    const [time, id, ...parents] = line.split(' ');
    dates.set(id, Math.max(Number(time), ...parents.map((parent) => dates.get(parent) + 1)));
    return { id, parents };
  });
  return commits.sort((a, b) => dates.get(a.id) - dates.get(b.id) || (a.id < b.id ? -1 : 1));
}

async function agrees(name, clone = repo) {
  const entries = await (await clone.open()).log('all()');
  t.equal(
    JSON.stringify(entries.map(({ id, parents }) => ({ id, parents }))),
    JSON.stringify(gitsAnswer(clone)),
    name,
  );
}

await agrees('absent');
const built = fs.statSync(repo.path(INDEX));
await agrees('fresh');
repo.commit('new');
await agrees('stale');
repo.sh(
  `git branch old $(GIT_COMMITTER_DATE='1000000001 +0000' git commit-tree -m old -p ${ids[0]} HEAD^{tree})`,
);
await agrees('with a new commit that sorts early');
t.strictSame(
  [fs.statSync(repo.path(INDEX)).ino, fs.existsSync(repo.path(`${INDEX}-recent`))],
  [built.ino, true],
  'it grows by what is new',
);

repo.sh('git branch -D old; git commit -q --amend --allow-empty -m rewritten');
await agrees('after a rewrite');
repo.sh('git reset -q --hard HEAD~; git reflog expire --expire=now --all; git gc -q --prune=now');
repo.commit('after gc');
await agrees('after gc --prune');
for (const n of range(15)) repo.commit(`more ${n}`);
await agrees('after it is compacted');
t.not(fs.statSync(repo.path(INDEX)).ino, built.ino, 'compacting rewrites the large file');

repo.git('replace', '--graft', 'HEAD~3');
await agrees('with a replace ref');
repo.sh('git replace -d $(git replace)');
await agrees('without it again');

const whole = fs.readFileSync(repo.path(INDEX));
for (const [name, bytes] of [
  ['truncated', whole.subarray(0, 1000)],
  ['empty', ''],
  ['of another version', Buffer.from(whole).fill(9, 0, 1)],
]) {
  repo.write(INDEX, bytes);
  await agrees(name);
}
for (const round of range(12 * ROUNDS)) {
  const damaged = Buffer.from(whole);
  damaged[random.below(round % 2 ? 20 : whole.length)] ^= 1 << random.below(8);
  repo.write(INDEX, damaged);
  await agrees('with a bit flipped');
}

repo.remove('.git/amalgam');
const outputs = await Promise.all(
  range(4).map(() => promisify(execFile)(CLI, ['log', '-q'], { cwd: repo.dir })),
);
t.strictSame(
  [...new Set(outputs.map(({ stdout }) => stdout))],
  [
    gitsAnswer(repo)
      .map(({ id }) => `${id}\n`)
      .join(''),
  ],
  'built by four at once',
);
await agrees('and whole afterwards');

repo.remove('.git/amalgam');
repo.write('.git/amalgam', 'not a folder');
await agrees('unwritable');

const shallow = repo.clone('--depth=5');
await agrees('shallow', shallow);
shallow.git('fetch', '-q', '--unshallow');
await agrees('after unshallowing', shallow);

const hooked = repo.clone().installed();
hooked.commit('tag file', { '.gittags': `${ids[0]} v1\n` });
repo.commit('upstream');
hooked.sh('git pull -q --no-edit; git tag v2; git push -q origin v2 HEAD:topic');
t.notOk(fs.existsSync(hooked.path(INDEX)), 'no hook builds it');
