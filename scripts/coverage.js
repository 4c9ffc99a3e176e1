// Runs tests, and reports which lines of src/ they ran, in their own process or the executable's.
// Usage: npm run coverage [-- TEST_FILE...]; by default all but the random histories.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { build } from 'esbuild';

const run = (args, env) =>
  spawnSync(process.execPath, args, { stdio: 'inherit', env: { ...process.env, ...env } }).status;
const filesIn = (folder, pattern, recursive) =>
  fs
    .readdirSync(folder, { recursive })
    .filter((name) => pattern.test(name))
    .map((name) => `${folder}/${name}`);
const builtFrom = (source) => source.replace(/^src(.*)\.ts$/, 'dist$1.js');

const given = process.argv.slice(2);
const suites = filesIn('test', /(?<!simulation|mercurial)\.test\.js$/, true);
const sources = filesIn('src', /(?<!\.d)\.ts$/, true);

/** Code that a bundle leaves out would count as run, so the executable loads the library's files. */
async function buildUnbundled() {
  // Node would copy every map that a file links to into the counts of every process.
  await build({ entryPoints: sources, outdir: 'dist', target: 'node20', sourcemap: 'external' });
  for (const name of ['main', 'hook']) {
    const main = `(...args) => import('./cli/${name}.js').then(({ main }) => main(...args))`;
    // The executable runs these two as scripts, which can `require` but not `import`.
    fs.writeFileSync(`dist/${name}.cjs`, `module.exports = require('./${name}-unbundled.cjs');`);
    fs.writeFileSync(`dist/${name}-unbundled.cjs`, `exports.main = ${main};`);
  }
  for (const path of filesIn('dist', /\.bytecode$/)) fs.rmSync(path);
}

function report(counts) {
  const hasOnlyTypes = (source) =>
    /^("use strict";\s*)?$/.test(fs.readFileSync(builtFrom(source), 'utf8'));
  // The first two are the executable itself, which has no map.
  const unmeasured = [
    'src/cli/entry.ts',
    'src/cli/load-bundle.ts',
    ...sources.filter(hasOnlyTypes),
  ];
  for (const path of sources.map(builtFrom)) {
    fs.appendFileSync(path, `//# sourceMappingURL=${path.split('/').at(-1)}.map\n`);
  }
  return run([
    ...['node_modules/c8/bin/c8.js', 'report', `--temp-directory=${counts}`, '--merge-async'],
    ...['--all', '--src=src', '--exclude-after-remap', '--include=src/**'],
    ...['**/*.d.ts', ...unmeasured].map((path) => `--exclude=${path}`),
    ...['--reporter=text', '--reporter=html', '--reporter=json', '--reports-dir=coverage'],
  ]);
}

const counts = fs.mkdtempSync(`${tmpdir()}/amalgam-coverage-`);
try {
  // One test runs the executable as another user.
  fs.chmodSync(counts, 0o1777);
  await buildUnbundled();
  const flags = ['--test', '--test-concurrency=3', '--test-reporter=dot'];
  const status = run([...flags, ...(given.length > 0 ? given : suites)], {
    NODE_V8_COVERAGE: counts,
  });
  process.exitCode = report(counts) || status;
} finally {
  fs.rmSync(counts, { recursive: true, force: true });
  run(['scripts/build.js']);
}
