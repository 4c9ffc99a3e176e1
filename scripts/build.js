// Builds dist/: the library by tsc, the executable by esbuild, and the man page.
// With --no-types it takes a second, and neither checks nor writes types.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`);

/** The module that src/adapter/setup/scripts.d.ts declares. */
function scriptsModule() {
  // A checkout may have given them CRLF, with which no shell runs them.
  const textOf = (name) => readFileSync(`hooks/${name}`, 'utf8').replaceAll('\r\n', '\n');
  const scripts = Object.fromEntries(readdirSync('hooks').map((name) => [name, textOf(name)]));
  return `export const SCRIPTS = ${JSON.stringify(scripts, null, 2)};\n`;
}

/** Leaves the public types alone, so that users need none of Node's. */
async function bundleTypes() {
  const [{ rollup }, { dts }] = [await import('rollup'), await import('rollup-plugin-dts')];
  // Bundled together, both entries get one and the same `Dag`.
  const input = { index: 'dist/index.d.ts', 'model/index': 'dist/model/index.d.ts' };
  const types = await rollup({ input, plugins: [dts()], logLevel: 'silent' });
  for (const path of filesIn('dist')) if (path.endsWith('.d.ts')) rmSync(path);
  await types.write({ dir: 'dist', entryFileNames: '[name].d.ts', chunkFileNames: 'shared.d.ts' });
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });
if (process.argv.includes('--no-types')) {
  const entryPoints = filesIn('src').filter((path) => /(?<!\.d)\.ts$/.test(path));
  await build({ entryPoints, outdir: 'dist', target: 'node20' });
} else {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc], { stdio: ['ignore', 2, 2] });
  await bundleTypes();
}
const SCRIPTS_PATH = `${process.cwd()}/dist/adapter/setup/scripts.js`;
writeFileSync(SCRIPTS_PATH, scriptsModule());
const ownModules = {
  name: 'own-modules',
  setup({ onResolve }) {
    onResolve({ filter: /\/scripts\.js$/ }, () => ({ path: SCRIPTS_PATH }));
    // package.json points it into dist/, which would bring a second copy of every module.
    onResolve({ filter: /^#platform$/ }, () => ({ path: resolve('src/git/node/platform.ts') }));
  },
};

// CommonJS, because Node's module loader for ESM costs a hook more than its own work does.
const common = { bundle: true, platform: 'node', format: 'cjs', packages: 'external' };
await build({
  ...common,
  entryPoints: ['src/cli/main.ts', 'src/cli/hook.ts'],
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  target: 'node20',
  supported: { 'dynamic-import': false },
  minifyWhitespace: true,
  minifySyntax: true,
  plugins: [ownModules],
});
const digest = createHash('sha256')
  .update(readFileSync('dist/main.cjs'))
  .update(readFileSync('dist/hook.cjs'));
await build({
  ...common,
  entryPoints: ['src/cli/entry.ts'],
  outfile: 'dist/git-amalgam.cjs',
  target: 'node8',
  define: { BUILD: JSON.stringify(digest.digest('hex').slice(0, 12)) },
  banner: { js: '#!/usr/bin/env node' },
});
chmodSync('dist/git-amalgam.cjs', 0o755);

const { COMMANDS } = await import('../dist/cli/commands/index.js');
const { manPage } = await import('../dist/cli/man-page.js');
writeFileSync('dist/git-amalgam.1', manPage(COMMANDS));
