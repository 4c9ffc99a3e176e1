// Reading objects without the executable: what Git wrote, what it might write, and what is damaged.
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { deflateSync } from 'node:zlib';
import t from 'tap';
import { PORTABLE_CODEC } from '../../dist/git/isomorphic/objects/portable-codec.js';
import { ObjectReader } from '../../dist/git/isomorphic/objects/reader.js';
import { openBackend } from '../../dist/git/open.js';
import { parentsInLine, range, repoOf, ROUNDS, seeded } from '../support/graphs.js';
import { Repo } from '../support/sandbox.js';

const { backend } = await openBackend({ dir: Repo.init().dir });
const HOSTS = {
  "Node's zlib": backend.host,
  fflate: { ...backend.host, codec: async () => PORTABLE_CODEC },
};

function readerOf(repo, { host = backend.host, storage = backend.storage } = {}) {
  const { cancellation } = backend;
  const folders = [repo.path('.git/objects')];
  return new ObjectReader({ storage, host, cancellation, folders, boundary: new Set() });
}

const plain = (object) => object && `${object.type} ${Buffer.from(object.content).toString('hex')}`;

/** Every object, as `git cat-file` gives it. */
async function objectsIn(repo) {
  const ids = repo
    .git('cat-file', '--batch-all-objects', '--batch-check=%(objectname)')
    .split('\n');
  const opened = await openBackend({ dir: repo.dir, backend: 'git' });
  return { ids, expected: (await opened.backend.readObjects(ids)).map(plain) };
}

function packFiles(repo) {
  const folder = '.git/objects/pack';
  const names = fs.readdirSync(repo.path(folder)).filter((name) => /\.(idx|pack)$/.test(name));
  return names.map((name) => `${folder}/${name}`);
}

/** A file that changes a little in each commit, which makes for chains of deltas. */
function history(commits, lines) {
  const random = seeded(commits);
  const text = range(lines).map(() => String(random.below(1e9)));
  const detail = (i) => {
    text[random.below(lines)] = `changed by ${i}`;
    return { files: { 'a/long.txt': text.join('\n'), [`b/${i % 7}`]: i % 5 ? `${i}` : '' } };
  };
  const { repo } = repoOf(parentsInLine(commits), { detail, init: ['--object-format=sha1'] });
  repo.git('tag', '-am', 'annotated', 'v1');
  return repo;
}

t.test('objects are read as git cat-file reads them', async (t) => {
  // Over 64 KiB, so that the file fits no window, and its deltas have the longest kind of copy.
  const repo = history(30, 7500);
  const { ids, expected } = await objectsIn(repo);
  const repack = 'repack -adfq --depth=100 --window=20';
  for (const [form, script] of [
    ['as imported, with a loose tag', 'true'],
    ['deltas by offset', `git ${repack}`],
    ['deltas by id', `git -c repack.useDeltaBaseOffset=false ${repack}`],
    ['not compressed', `git -c pack.compression=0 ${repack} -F`],
    ['loose', 'mv .git/objects/pack old; cat old/*.pack | git unpack-objects -q'],
  ]) {
    repo.sh(script);
    for (const [name, host] of Object.entries(HOSTS)) {
      const found = (await readerOf(repo, { host }).readObjects(ids)).map(plain);
      const wrong = ids.filter((_, i) => found[i] !== expected[i]);
      t.strictSame(wrong, [], `${form}, with ${name}`);
    }
  }
});

// Packs that take too long to get from Git, or that it would never write.

const sha1 = (...parts) => createHash('sha1').update(Buffer.concat(parts)).digest();
const blobId = (text) => sha1(Buffer.from(`blob ${text.length}\0${text}`)).toString('hex');
const word = (number) => Buffer.from(number.toString(16).padStart(8, '0'), 'hex');

/** For fewer than 2,048 bytes. */
function entry(type, content, base = '') {
  const header = [0x80 | (type << 4) | (content.length & 15), content.length >> 4];
  return Buffer.concat([Buffer.from(header), Buffer.from(base, 'hex'), deflateSync(content)]);
}

const blob = (text) => ({ id: blobId(text), bytes: entry(3, Buffer.from(text)) });

function delta(text, base) {
  const content = Buffer.from([base.length, text.length, text.length, ...Buffer.from(text)]);
  return { id: blobId(text), bytes: entry(7, content, blobId(base)) };
}

/** An entry with `at` is put there, which leaves a hole in the file. */
function writePack(repo, name, entries) {
  const path = `.git/objects/pack/pack-${name}`;
  repo.write(`${path}.pack`, Buffer.concat([Buffer.from('PACK'), word(2), word(entries.length)]));
  const file = fs.openSync(repo.path(`${path}.pack`), 'r+');
  let end = 12;
  const rows = entries.map(({ id, bytes, at = end }) => {
    end = at + fs.writeSync(file, bytes, 0, bytes.length, at);
    return { id, at };
  });
  fs.closeSync(file);
  rows.sort((a, b) => (a.id < b.id ? -1 : 1));
  const large = rows.filter(({ at }) => at >= 2 ** 31);
  const firstBytes = rows.map(({ id }) => parseInt(id.slice(0, 2), 16));
  const index = [
    ...[0xff744f63, 2].map(word),
    ...range(256).map((byte) => word(firstBytes.filter((first) => first <= byte).length)),
    ...rows.map(({ id }) => Buffer.from(id, 'hex')),
    ...rows.map(() => word(0)),
    ...rows.map((row) => word(large.includes(row) ? 2 ** 31 + large.indexOf(row) : row.at)),
    ...large.flatMap(({ at }) => [Math.floor(at / 2 ** 32), at % 2 ** 32].map(word)),
    Buffer.alloc(20),
  ];
  repo.write(`${path}.idx`, Buffer.concat([Buffer.concat(index), sha1(Buffer.concat(index))]));
}

async function textsIn(repo, ...texts) {
  const objects = await readerOf(repo).readObjects(texts.map(blobId));
  return objects.map((object) => object && Buffer.from(object.content).toString());
}

t.test('unusual packs', async (t) => {
  const repo = Repo.init();
  writePack(repo, 'chain', [blob('0'), ...range(12_000).map((n) => delta(`${n + 1}`, `${n}`))]);
  t.strictSame(await textsIn(repo, '12000', '7'), ['12000', '7'], 'a chain of 12,000 deltas');

  writePack(repo, 'thin', [delta('thin', '7')]);
  t.strictSame(await textsIn(repo, 'thin'), ['thin'], 'a delta whose base is in another pack');

  writePack(repo, 'huge', [
    { ...blob('past 2 GiB'), at: 2 ** 31 + 5 },
    { ...delta('past 4 GiB', 'past 2 GiB'), at: 2 ** 32 + 2 ** 31 },
  ]);
  t.strictSame(await textsIn(repo, 'past 4 GiB'), ['past 4 GiB'], 'offsets of 64 bits');

  writePack(repo, 'loop', [delta('a', 'b'), delta('b', 'a'), delta('c', 'd'), delta('e', 'none')]);
  writePack(repo, 'other', [delta('d', 'c'), { ...blob('forged'), id: blobId('true') }]);
  for (const [text, what] of [
    ['a', 'a loop of deltas'],
    ['c', 'a loop through two packs'],
    ['e', 'a delta with no base'],
    ['true', 'an entry under the id of another'],
  ]) {
    await t.rejects(textsIn(repo, text), { code: 'unreadable' }, `${what} is unreadable`);
  }
  writePack(repo, 'spare', [blob('true')]);
  t.strictSame(await textsIn(repo, 'true'), ['true'], 'a good copy makes up for a damaged one');
  t.strictSame(await textsIn(repo, 'none'), [null], 'an object that is nowhere is missing');
});

t.test('packs that come and go', async (t) => {
  const repo = history(30, 50);
  repo.git('repack', '-adq');
  const { ids, expected } = await objectsIn(repo);
  const readsAll = async (reader, when) =>
    t.strictSame((await reader.readObjects(ids)).map(plain), expected, when);
  const repack = () => {
    repo.commit('more');
    repo.git('repack', '-adq');
  };

  const reader = readerOf(repo);
  await reader.readObjects(ids.slice(0, 1));
  repack();
  await readsAll(reader, 'a pack that was replaced between two calls');
  const id = repo.commit('packed at once');
  repo.git('repack', '-dq');
  t.strictSame(await reader.peel([id]), [{ id, type: 'commit' }], 'a new pack is found');

  for (const ending of ['.idx', '.pack']) {
    let isDue = true;
    const open = (path) => {
      if (isDue && path.endsWith(ending)) repack();
      isDue &&= !path.endsWith(ending);
      return backend.storage.open(path);
    };
    const storage = Object.create(backend.storage, { open: { value: open } });
    await readsAll(readerOf(repo, { storage }), `a repack just before the ${ending} is opened`);
  }

  repo.write('.git/objects/pack/pack-0.pack', 'PACK');
  repo.write('.git/objects/pack/pack-0.idx', '');
  await readsAll(readerOf(repo), 'a pack that is half written hides no other');
});

t.test('no file stays open', async (t) => {
  const repo = history(5, 5);
  repo.git('repack', '-adq');
  const files = { opened: 0, closed: 0 };
  const open = async (path) => {
    const file = await backend.storage.open(path);
    files.opened++;
    const close = () => file.close().then(() => files.closed++);
    return { size: file.size, read: (...args) => file.read(...args), close };
  };
  const reader = readerOf(repo, {
    storage: Object.create(backend.storage, { open: { value: open } }),
  });
  const fail = () => {
    throw new Error('the visitor fails');
  };
  await Promise.allSettled([reader.walk([repo.id()], [], fail), reader.peel([repo.id('v1')])]);
  t.strictSame(files, { opened: 2, closed: 2 }, 'calls share the files, and a failure closes them');
});

t.test('damage gives the right answer or `unreadable`', async (t) => {
  const repo = history(12, 60);
  repo.git('repack', '-adfq');
  const commit = repo.commit('loose');
  const { ids, expected } = await objectsIn(repo);
  const random = seeded(23);
  const DAMAGE = {
    'a flipped bit': (bytes, at) => bytes.with(at, bytes[at] ^ (1 << random.below(8))),
    'a run of 0xff': (bytes, at) => bytes.slice().fill(0xff, at, at + 1 + random.below(12)),
    'a run of zeros': (bytes, at) => bytes.slice().fill(0, at, at + 1 + random.below(500)),
    'a cut': (bytes, at) => bytes.slice(0, at),
    'bytes from elsewhere': (bytes, at) => bytes.slice().copyWithin(at, random.below(at), at),
  };
  const paths = [...packFiles(repo), `.git/objects/${commit.slice(0, 2)}/${commit.slice(2)}`];
  const outcomes = new Set();
  for (const path of paths) {
    const whole = Uint8Array.from(fs.readFileSync(repo.path(path)));
    fs.chmodSync(repo.path(path), 0o644);
    for (let round = 0; round < 40 * ROUNDS; round++) {
      const [kind, at] = [random.pick(Object.keys(DAMAGE)), random.below(whole.length)];
      repo.write(path, DAMAGE[kind](whole, at));
      const reader = readerOf(repo, { host: random.pick(Object.values(HOSTS)) });
      for (const [i, id] of ids.entries()) {
        const outcome = await reader.readObjects([id]).then(
          ([object]) => (plain(object) === expected[i] ? 'right' : `wrong: ${kind} at ${at}`),
          ({ code, message }) => (code === 'unreadable' ? code : message),
        );
        outcomes.add(outcome);
      }
    }
    repo.write(path, whole);
  }
  t.strictSame([...outcomes].sort(), ['right', 'unreadable'], 'both happen, and nothing else');
});

t.test('short ids', async (t) => {
  const repo = history(3, 5);
  repo.git('repack', '-adq');
  const [packed, loose] = [repo.id(), repo.commit('loose')];
  const [start, twins] = [packed.slice(0, 4), new Map()];
  let [n, pair] = [0];
  for (; !pair || !twins.has(start); n++) {
    const digits = blobId(`${n}`).slice(0, 4);
    if (twins.has(digits) && digits !== start) pair ??= [twins.get(digits), `${n}`];
    twins.set(digits, `${n}`);
  }
  writePack(repo, 'twins', [...pair, twins.get(start)].map(blob));
  const reader = readerOf(repo);
  t.equal(await reader.expand(packed.slice(0, 7)), packed, 'of a packed commit');
  t.equal(await reader.expand(loose.slice(0, 7)), loose, 'of a loose one');
  t.equal(await reader.expand(start), packed, 'a commit wins over a blob that starts alike');
  t.equal(await reader.expand(blobId(pair[0]).slice(0, 4)), undefined, 'an ambiguous one is none');
});
