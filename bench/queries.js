import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { compare } from './measure.js';
import { git } from './repositories.js';

/** Git's best bisection point is quadratic: beyond this it takes minutes. */
const MAX_FOR_GIT_BISECT = 40_000;
/** Beyond this many commits, slow rows get fewer runs. */
const LARGE = 500_000;

/** The Git project's own two releases, else the first tag or the root, and the tip. */
function endsOf(dir) {
  const tags = git(dir, ['tag']).split('\n');
  if (tags.includes('v2.0.0') && tags.includes('v2.40.0')) return ['v2.0.0', 'v2.40.0'];
  const root = git(dir, ['rev-list', '--first-parent', '--max-parents=0', 'HEAD']);
  return [tags.includes('v1') ? 'v1' : root, git(dir, ['rev-parse', 'HEAD'])];
}

/** A made history has no files, so it gets 800 more commits, of which 5 change a Makefile. */
function ensureMakefile(dir) {
  if (git(dir, ['ls-tree', 'HEAD', 'Makefile']) !== '') return;
  const [time, tip] = git(dir, ['log', '-1', '--format=%ct %H']).split(' ');
  const branch = git(dir, ['symbolic-ref', 'HEAD']);
  const commits = Array.from({ length: 800 }, (_, i) => [
    `commit ${branch}\ncommitter Dev <dev@example.com> ${Number(time) + i + 1} +0000\ndata 0\n`,
    i === 0 ? `from ${tip}\n` : '',
    `M 644 inline ${i % 160 === 0 ? 'Makefile' : 'other'}\ndata <<END\n${i}\nEND\n\n`,
  ]);
  git(dir, ['fast-import', '--quiet'], commits.flat().join(''));
}

/** Queries that need only a few commits, beside the least that any query costs. */
function benchEarlyStops({ dir, cli, runs }) {
  ensureMakefile(dir);
  const log = (...args) => ({ command: process.execPath, args: [cli, 'log', ...args], cwd: dir });
  // `head` stands for a pager. The time includes noticing that it has gone.
  const firstScreen = (...args) => ({
    command: 'sh',
    args: ['-c', '"$@" | head -n 50', 'sh', process.execPath, ...log(...args).args],
    cwd: dir,
  });
  const linesOf = (text) => text.trim().split('\n');
  const hasLines = (count) => (mine) => linesOf(mine.stdout).length === count;
  const newest = linesOf(git(dir, ['log', '-5', '--format=%H', '--', 'Makefile']));
  const isMakefile = ({ stdout }) => newest.every((id) => stdout.includes(id.slice(0, 7)));
  const makefile = '::HEAD and file("Makefile")';
  const peer = log('--count');
  execFileSync(peer.command, peer.args, { cwd: dir });

  for (const [name, ours, agree] of [
    [`\`log 'last(${makefile}, 5)'\``, log(`last(${makefile}, 5)`), isMakefile],
    ['`log -5 \'follow("Makefile")\'`', log('-5', 'follow("Makefile")'), isMakefile],
    ["`log 'first(author(@), 5)'`", log('first(author(@), 5)'), hasLines(5)],
    ["`log 'latest(all(), 5)'`", log('latest(all(), 5)'), hasLines(5)],
    ['`log -5 -p`', log('-5', '-p'), ({ stdout }) => stdout.match(/^commit /gm).length === 5],
    ['`log`, first screen', firstScreen(), hasLines(50)],
    ['`log --graph`, first screen', firstScreen('--graph'), hasLines(50)],
    ["`log --graph 'author(@)'`, first screen", firstScreen('--graph', 'author(@)'), hasLines(50)],
  ]) {
    compare({ name, ours, peerName: '`log --count`', peer, runs, agree });
  }
}

export function benchQueries({ dir, cli, bareNode, runs, size }) {
  const [from, to] = endsOf(dir);
  const ours = (args, before) => ({
    command: process.execPath,
    args: [cli, ...args],
    cwd: dir,
    before,
  });
  const revList = (...args) => ({ command: 'git', args: ['rev-list', ...args], cwd: dir });
  const slowRuns = size > LARGE ? 3 : 5;

  compare({
    name: 'the first query ever',
    ours: ours(['log', '--count'], () =>
      rmSync(`${dir}/.git/amalgam/cache`, { recursive: true, force: true }),
    ),
    peerName: '`rev-list --all --parents --timestamp`',
    peer: revList('--all', '--parents', '--timestamp'),
    runs: slowRuns,
    agree: (mine, theirs) => Number(mine.stdout) === theirs.stdout.split('\n').length - 1,
  });

  git(dir, ['commit-graph', 'write', '--reachable']);
  const between = {
    peerName: '`rev-list --count --ancestry-path`',
    peer: revList('--count', '--ancestry-path', `${from}..${to}`),
    runs: size > LARGE ? 7 : runs,
  };
  // Git leaves the older end out.
  const countsAgree = (mine, theirs) => Number(mine.stdout) === Number(theirs.stdout) + 1;
  const count = ['log', '--count', `${from}::${to}`];
  compare({
    ...between,
    name: '`log --count a::b`',
    ours: ours(count),
    agree: countsAgree,
  });
  const commit = () => git(dir, ['commit', '-q', '--allow-empty', '-m', 'new']);
  compare({
    ...between,
    name: 'the same, after a new commit',
    ours: ours(count, commit),
    agree: countsAgree,
  });

  // `git bisect start` with marks would search for minutes, so they are set as refs.
  git(dir, ['bisect', 'start']);
  const [good, bad] = [from, to].map((name) => git(dir, ['rev-parse', `${name}^{}`]));
  git(
    dir,
    ['update-ref', '--stdin'],
    `create refs/bisect/bad ${bad}\ncreate refs/bisect/good-${good} ${good}\n`,
  );
  const candidates = Number(git(dir, between.peer.args));
  compare({
    name: "`log --count 'bisect(untested)'`",
    ours: ours(['log', '--count', 'bisect(untested)']),
    peerName: '`node -e 0`',
    peer: bareNode,
    runs,
    agree: ({ stdout }) => Number(stdout) === candidates - 1,
  });

  // Git weighs side branches too and so may choose otherwise. By Git's count, ours must halve.
  const halves = ({ stdout }) => {
    const { next, remaining } = JSON.parse(stdout);
    const below = Number(git(dir, ['rev-list', '--count', '--ancestry-path', `${from}..${next}`]));
    return remaining === candidates && Math.abs(below / candidates - 0.5) < 0.01;
  };
  const peer =
    candidates < MAX_FOR_GIT_BISECT
      ? {
          peerName: '`rev-list --bisect`',
          peer: revList('--bisect', to, `^${from}`),
          runs: 7,
        }
      : between;
  compare({
    name: `\`bisect --json\`, ${candidates} candidates`,
    ours: ours(['bisect', '--json']),
    agree: halves,
    ...peer,
  });
  git(dir, ['bisect', 'reset']);

  benchEarlyStops({ dir, cli, runs });
}
