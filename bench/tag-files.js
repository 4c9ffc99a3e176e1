import { rmSync, writeFileSync } from 'node:fs';
import { compare } from './measure.js';
import { cloneOf, git, makeHistory } from './repositories.js';

/** Shows that cost grows no faster than the file, or than one tag's history. */
export async function benchTagFiles({ scratch, cli, bareNode }) {
  const dir = `${scratch}/tag-files`;
  await makeHistory(`${dir}-source`, 10_000);
  cloneOf(`${dir}-source`, dir);
  const ids = git(dir, ['rev-list', 'HEAD']).split('\n');
  const lines = (count, line) =>
    Array.from({ length: count }, (_, i) => line(ids[i % ids.length], i)).join('');
  const time = (name, agree, before) =>
    compare({
      name: `\`tags --json\`, ${name}`,
      ours: { command: process.execPath, args: [cli, 'tags', '--json'], cwd: dir, before },
      peerName: '`node -e 0`',
      peer: bareNode,
      runs: 5,
      agree: ({ stdout }) => agree(JSON.parse(stdout).filter((tag) => tag.name.startsWith('t'))),
    });
  const commitFile = (text) => {
    writeFileSync(`${dir}/.gittags`, text);
    git(dir, ['add', '.gittags']);
    git(dir, ['commit', '-qm', 'tags']);
  };
  const hasMoved = ([tag]) => tag.id === ids[9999] && tag.obsolete.length === 9999;

  for (const count of [10_000, 100_000]) {
    commitFile(lines(count, (id, i) => `${id} t${i}\n`));
    time(`${count} lines`, (tags) => tags.length === count);
  }
  commitFile(lines(10_000, (id) => `${id} t\n`));
  time('a tag moved 10000 times in the file', hasMoved);

  commitFile('');
  git(dir, ['update-ref', '--create-reflog', 'refs/tags/t', ids[9999]]);
  const entry = (id, i) =>
    `${ids[i - 1] ?? '0'.repeat(40)} ${id} Dev <dev@example.com> ${1e9 + i} +0000\ttag\n`;
  writeFileSync(`${dir}/.git/logs/refs/tags/t`, lines(10_000, entry));
  time('a ref moved 10000 times, all new to the journal', hasMoved, () =>
    rmSync(`${dir}/.git/amalgam/journal`),
  );
}
