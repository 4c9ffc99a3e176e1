// Builds dist/: the library by tsc, the executable by esbuild, and the man page.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc], { stdio: ['ignore', 2, 2] });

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
await build({
  ...common,
  entryPoints: ['src/cli/entry.ts'],
  outfile: 'dist/git-amalgam.cjs',
  target: 'node8',
  bundle: false,
  banner: { js: '#!/usr/bin/env node' },
});
chmodSync('dist/git-amalgam.cjs', 0o755);

const { COMMANDS } = await import('../dist/cli/commands/index.js');
const { manPage } = await import('../dist/cli/man-page.js');
writeFileSync('dist/git-amalgam.1', manPage(COMMANDS));
