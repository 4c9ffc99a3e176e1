// npm run bench -- [--runs N] [--only hooks,queries,isomorphic,tags] [SIZE | PATH]...
// A SIZE makes a history of that many commits. A PATH is cloned, and never changed.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { benchHooks } from './hooks.js';
import { printHeader } from './measure.js';
import { benchIsomorphic, benchQueries } from './queries.js';
import { cloneOf, git, makeHistory } from './repositories.js';
import { benchTagFiles } from './tag-files.js';

const MAX_FOR_ISOMORPHIC = 150_000;

// It triples Node's start-up, which would flatter every ratio.
delete process.env.NODE_EXTRA_CA_CERTS;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '21' },
    only: { type: 'string', default: 'hooks,queries,isomorphic,tags' },
  },
});
const parts = values.only.split(',');
const packageRoot = fileURLToPath(new URL('..', import.meta.url));
const cli = join(packageRoot, 'dist/git-amalgam.cjs');
const bareNode = { command: process.execPath, args: ['-e', '0'] };
const scratch = mkdtempSync(join(tmpdir(), 'amalgam-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

console.log(
  `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}, ${git('.', ['version'])}`,
);
for (const [n, subject] of (positionals.length > 0
  ? positionals
  : ['100000', '1000000']
).entries()) {
  const isSize = /^\d+$/.test(subject);
  const source = isSize
    ? join(scratch, `source-${n}`)
    : resolve(process.env.INIT_CWD ?? '.', subject);
  if (isSize) await makeHistory(source, Number(subject));
  const size = Number(git(source, ['rev-list', '--count', '--branches', '--tags']));
  const contextFor = (part) => {
    const dir = join(scratch, `${part}-${n}`);
    cloneOf(source, dir);
    const amalgam = (...args) => execFileSync(process.execPath, [cli, ...args], { cwd: dir });
    return { dir, cli, packageRoot, amalgam, bareNode, size, runs: Number(values.runs) };
  };

  const tags = git(source, ['tag']).split('\n').length;
  printHeader(`${isSize ? 'made' : basename(source)}: ${size} commits, ${tags} tags`);
  if (parts.includes('hooks')) await benchHooks(contextFor('hooks'));
  if (parts.includes('queries')) benchQueries(contextFor('queries'));
  if (parts.includes('isomorphic') && size <= MAX_FOR_ISOMORPHIC)
    benchIsomorphic(contextFor('isomorphic'));
}

if (parts.includes('tags')) {
  printHeader('long tag files');
  await benchTagFiles({ scratch, cli, bareNode });
}
