// The isomorphic-git backend, beside our other backend and beside isomorphic-git's own `log`.
import { rmSync } from 'node:fs';
import { compare } from './measure.js';
import { git } from './repositories.js';

const THEIR_LOG = `require('isomorphic-git')
  .log({ fs, dir: process.argv[1], cache: {} })
  .then((log) => console.log(new Set(log.map(({ oid }) => oid)).size))`;

export function benchIsomorphic({ dir, cli, packageRoot, runs }) {
  const on = (backend, args, before) => ({
    command: process.execPath,
    args: [cli, `--backend=${backend}`, ...args],
    cwd: dir,
    before,
  });
  const besideGit = (name, args, { before, times = runs, holds }) =>
    compare({
      name,
      ours: on('isomorphic-git', args, before),
      peerName: 'the `git` backend',
      peer: on('git', args, before),
      runs: times,
      agree: (mine, theirs) => holds(mine.stdout, theirs.stdout),
    });
  const forget = () => rmSync(`${dir}/.git/amalgam/cache`, { recursive: true, force: true });
  const commit = () => git(dir, ['commit', '-q', '--allow-empty', '-m', 'new']);
  const count = ['log', '--count', '::HEAD'];
  const size = git(dir, ['rev-list', '--count', 'HEAD']);
  const countsAll = (...outputs) => outputs.every((output) => output.trim() === size);

  besideGit('the first query', count, {
    before: forget,
    times: Math.min(runs, 5),
    holds: countsAll,
  });
  besideGit('a later query', count, { holds: countsAll });
  compare({
    name: 'reading a whole history',
    ours: on('isomorphic-git', count, forget),
    peerName: "isomorphic-git's `log`",
    peer: { command: process.execPath, args: ['-e', THEIR_LOG, dir], cwd: packageRoot },
    runs: 1,
    agree: (mine, theirs) => countsAll(mine.stdout, theirs.stdout),
  });
  besideGit('`log` of every commit', ['log'], {
    times: 1,
    holds: (mine, theirs) => mine === theirs,
  });
  besideGit('a query after a commit', count, {
    before: commit,
    holds: (mine, theirs) => Number(mine) > Number(size) && Number(theirs) === Number(mine) + 1,
  });

  git(dir, ['reset', '-q', '--soft', '@{upstream}~5']);
  commit();
  besideGit('`heads` on a diverged branch', ['heads', '--json'], {
    holds: (mine, theirs) => mine === theirs && JSON.parse(mine).heads.length === 2,
  });
}
