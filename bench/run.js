// npm run bench -- [--runs N] [--only SECTION,...] [--package DIR] [SIZE | PATH]...
// A SIZE makes a history of that many commits. A PATH is cloned, and never changed.
// --package measures another build, such as an earlier release.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { benchBisectMetric } from './bisect-metric.js';
import { benchBisectTests } from './bisect-tests.js';
import { benchHooks, benchManyTags } from './hooks.js';
import { printHeader } from './measure.js';
import { benchIsomorphic } from './isomorphic.js';
import { benchQueries } from './queries.js';
import { cloneOf, git, makeHistory } from './repositories.js';
import { benchRetired } from './retired.js';
import { benchServer } from './server.js';
import { benchTagFiles } from './tag-files.js';

/** Beyond this, the peers of two sections take too long. */
const MAX_FOR_SLOW_PEERS = 150_000;

const titled = (name, bench) => (context) => {
  printHeader([context.title, name].filter(Boolean).join(': '));
  return bench(context);
};
/** The sections that run on each repository given, and those that make their own. */
const FOR_EACH = {
  hooks: benchHooks,
  retired: benchRetired,
  queries: titled('queries', benchQueries),
  isomorphic: (context) =>
    context.size <= MAX_FOR_SLOW_PEERS && titled('isomorphic-git', benchIsomorphic)(context),
  'bisect-tests': (context) => {
    if (context.size > MAX_FOR_SLOW_PEERS) return;
    console.log(`\n### ${context.title}: bisect`);
    return benchBisectTests(context);
  },
};
const ONCE = {
  'many-tags': benchManyTags,
  tags: titled('long tag files', benchTagFiles),
  server: benchServer,
  'bisect-metric': () => benchBisectMetric(),
};
const SECTIONS = Object.keys({ ...FOR_EACH, ...ONCE });

// It triples Node's start-up, which would flatter every ratio.
delete process.env.NODE_EXTRA_CA_CERTS;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '21' },
    only: { type: 'string', default: SECTIONS.join() },
    package: { type: 'string', default: fileURLToPath(new URL('..', import.meta.url)) },
  },
});
const asked = values.only.split(',');
const unknown = asked.find((name) => !SECTIONS.includes(name));
if (unknown !== undefined) {
  console.error(`error: no section "${unknown}"; there are ${SECTIONS.join(', ')}`);
  process.exit(2);
}
const fromCaller = (path) => resolve(process.env.INIT_CWD ?? '.', path);
const packageRoot = fromCaller(values.package);
const cli = join(packageRoot, 'dist/git-amalgam.cjs');
const bareNode = { command: process.execPath, args: ['-e', '0'] };
const scratch = mkdtempSync(join(tmpdir(), 'amalgam-bench-'));
const shared = { scratch, cli, packageRoot, bareNode, runs: Number(values.runs) };
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));

async function benchRepository(subject, n, sections) {
  const isSize = /^\d+$/.test(subject);
  const source = isSize ? join(scratch, `source-${n}`) : fromCaller(subject);
  if (isSize) await makeHistory(source, Number(subject));
  const size = Number(git(source, ['rev-list', '--count', '--branches', '--tags']));
  const tags = git(source, ['tag']).split('\n').filter(Boolean).length;
  const title = `${isSize ? 'made' : basename(source)}, ${size} commits, ${tags} tags`;
  for (const section of sections) {
    const dir = join(scratch, `${section}-${n}`);
    cloneOf(source, dir);
    const amalgam = (...args) => execFileSync(process.execPath, [cli, ...args], { cwd: dir });
    await FOR_EACH[section]({ ...shared, title, dir, amalgam, size });
  }
}

console.log(
  `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}, ${git('.', ['version'])}`,
);
const forEach = asked.filter((name) => name in FOR_EACH);
const subjects = positionals.length > 0 ? positionals : ['100000', '1000000'];
for (const [n, subject] of forEach.length > 0 ? subjects.entries() : []) {
  await benchRepository(subject, n, forEach);
}
for (const section of asked.filter((name) => name in ONCE)) await ONCE[section](shared);
