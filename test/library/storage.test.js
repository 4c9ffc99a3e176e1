// Paths, files and locks, on which everything else stands.
import { spawn } from 'node:child_process';
import * as disk from 'node:fs';
import { hostname } from 'node:os';
import { posix, win32 } from 'node:path';
import fc from 'fast-check';
import { memfs } from 'memfs';
import t from 'tap';
import { withFileLock } from '../../dist/git/node/file-lock.js';
import { nodeStorage } from '../../dist/git/node/storage.js';
import { pathBelow, resolvePath } from '../../dist/git/paths.js';
import { withFewMethods } from '../support/memory.js';
import { Repo, temporaryFolder } from '../support/sandbox.js';

const failing = (code) => () => {
  throw Object.assign(new Error(code), { code });
};

t.test("paths resolve as Node's do", async (t) => {
  for (const [system, folders, starts, separators] of [
    [posix, ['/', '/work/a\\b'], ['', '/'], ['/', '//']],
    [win32, ['C:/', 'C:\\work', '//host/share/a'], ['', '\\', 'D:\\', 'C:/'], ['/', '\\']],
  ]) {
    const step = fc.tuple(fc.constantFrom('a', '..b', '.', '..'), fc.constantFrom(...separators));
    const ways = fc.tuple(fc.constantFrom(...folders), fc.constantFrom(...starts), fc.array(step));
    const wrong = fc.sample(ways, { seed: 1, numRuns: 500 }).filter(([folder, start, steps]) => {
      const path = start + steps.flat().join('');
      return resolvePath(folder, path) !== system.resolve(folder, path).replaceAll(system.sep, '/');
    });
    t.strictSame(wrong, [], `with ${system.sep}`);
  }
  for (const [path, below] of [
    ['c:\\WORK\\src\\api', 'src/api'],
    ['C:/work/', ''],
    ['C:/work/..hooks', '..hooks'],
    ['C:/workshop', undefined],
    ['C:/', undefined],
    ['D:/work/src', undefined],
    ['//server/share/work', undefined],
  ]) {
    t.equal(pathBelow('C:/work', path), below, `the way from C:/work to ${path}`);
  }
  t.equal(pathBelow('/work', '/work/a\\b'), 'a\\b', 'elsewhere a backslash is a letter');
});

const FILE_SYSTEMS = {
  synchronous: () => disk,
  'an object with promises': () => ({ promises: disk.promises }),
  'promises themselves': () => disk.promises,
  callbacks: () =>
    Object.fromEntries(Object.entries(disk).filter(([n]) => !/Sync|promises/.test(n))),
  'few methods': () => withFewMethods(memfs().fs),
};

for (const [name, make] of Object.entries(FILE_SYSTEMS)) {
  t.test(name, async (t) => {
    const [storage, root] = [nodeStorage(make()), temporaryFolder()];
    const path = `${root}/a/b/file`;
    t.equal(storage.onDisk, name !== 'few methods', 'it knows the disk in any form');
    t.strictSame(
      [await storage.read(path), await storage.open(path), await storage.listBelow(`${root}/a`)],
      [undefined, undefined, []],
      'absence is no error',
    );
    await storage.write(path, '0123456789');
    const file = await storage.open(path);
    t.strictSame([file.size, ...(await file.read(8, 5))], [10, 56, 57], 'a part is read');
    await file.close();
    t.equal((await storage.readWithRoom(path, 6)).buffer.byteLength, 16, 'with room if asked');
    t.equal(await storage.read(`${root}/a`), undefined, 'a folder is no file');

    const letters = [...'abcdefgh'];
    await Promise.all(letters.map((letter) => storage.append(`${root}/c/log`, letter)));
    t.strictSame(
      [...(await storage.readText(`${root}/c/log`))].sort(),
      letters,
      'no append is lost',
    );
    const made = await Promise.all(letters.map((letter) => storage.create(`${root}/one`, letter)));
    t.equal(made.filter(Boolean).length, 1, 'of those who make one file, one succeeds');
    await storage.rename(`${root}/one`, path);
    t.equal(await storage.readText(path), letters[made.indexOf(true)], 'a rename replaces');
    t.strictSame((await storage.listBelow(root)).sort(), ['a/b/file', 'c/log'], 'nothing is left');
  });
}

t.test('a file system without hard links', async (t) => {
  const folder = new Repo(temporaryFolder());
  folder.write('hook', 'text', 0o750);
  disk.symlinkSync('hook', folder.path('link'));
  const storage = nodeStorage({ ...disk, linkSync: failing('EPERM') });
  for (const name of ['hook', 'link'])
    await storage.linkOrCopy(folder.path(name), folder.path(`${name}2`));
  const { mode } = disk.statSync(folder.path('hook2'));
  t.strictSame([folder.read('hook2'), mode & 0o777], ['text', 0o750], 'a copy keeps the mode');
  t.equal(disk.readlinkSync(folder.path('link2')), 'hook', 'and a link stays a link');
  const overAnother = nodeStorage().linkOrCopy(folder.path('hook'), folder.path('link'));
  await t.rejects(overAnother, { code: 'EEXIST' }, 'other failures are passed on');
});

t.test('renaming over a file that is open, as on Windows', async (t) => {
  const folder = new Repo(temporaryFolder());
  const heldFor = (tries) => {
    const renameSync = (...args) => (tries-- > 0 ? failing('EPERM')() : disk.renameSync(...args));
    return nodeStorage({ ...disk, renameSync });
  };
  await heldFor(3).write(folder.path('file'), 'new');
  const inVain = heldFor(Infinity).write(folder.path('file'), 'newer');
  await t.rejects(inVain, { code: 'EPERM' }, 'it waits, but not for ever');
  t.strictSame([disk.readdirSync(folder.dir), folder.read('file')], [['file'], 'new'], 'cleanly');
});

t.test('whose lock is taken over', async (t) => {
  const live = spawn('sleep', ['600']);
  t.teardown(() => void live.kill());
  const isLinux = process.platform === 'linux';
  const ended = Number(new Repo('/').sh('echo $$'));
  const [now, minute, day] = [0, 60, 86_400];
  for (const [holder, pid, host, age, isTaken, word = 'word'] of [
    ['a live process', live.pid, hostname(), now, false],
    ['a process that has ended', ended, hostname(), now, true],
    ['a live process, however old', live.pid, hostname(), 2 * day, false],
    ['another thread of this process', process.pid, hostname(), now, false],
    ['an earlier process with that id', live.pid, hostname(), now, isLinux, 'word-1'],
    ['another host that renews it', ended, 'elsewhere', minute, false],
    ['a container that is gone', live.pid, 'elsewhere', 10 * minute, true],
  ]) {
    const [storage, path] = [nodeStorage(), `${temporaryFolder()}/x.lock`];
    await storage.write(path, `${pid} ${word} ${host}`);
    await storage.touch(path, Date.now() - 1000 * age);
    const patienceMs = isTaken ? undefined : 50;
    const outcome = await withFileLock({ storage, path, patienceMs }, async () => 'taken').catch(
      ({ code }) => code,
    );
    t.equal(outcome, isTaken ? 'taken' : 'refused', holder);
  }
});

t.test('a holder renews its lock, and a waiter can be aborted', async (t) => {
  const request = { storage: nodeStorage(), path: `${temporaryFolder()}/x.lock` };
  const timers = t.capture(globalThis, 'setInterval', setInterval);
  await withFileLock(request, async () => {
    await request.storage.touch(request.path, 0);
    timers()[0].args[0]();
    t.ok((await request.storage.stat(request.path)).modified > 0, 'its timer renews the date');
    const waiter = withFileLock({ ...request, signal: AbortSignal.timeout(20) }, async () => {});
    await t.rejects(waiter, { code: 'aborted' }, 'the signal ends the wait');
  });
  t.equal(await request.storage.exists(request.path), false, 'the lock goes with its work');
});
