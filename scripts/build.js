// Builds dist/: the library by tsc, the executable by esbuild, and the man page.
// With --no-types it takes a second, and neither checks nor writes types.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });
if (process.argv.includes('--no-types')) {
  await build({ entryPoints: ['src/**/*.ts'], outdir: 'dist', target: 'node20' });
} else {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc], { stdio: ['ignore', 2, 2] });

  // One file of the public types alone, so that users need none of Node's.
  const types = await rollup({ input: 'dist/index.d.ts', plugins: [dts()], logLevel: 'silent' });
  await types.write({ file: 'dist/index.d.ts' });
}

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
