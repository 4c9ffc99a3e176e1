// The first release, built from this repository's history, for tests of upgrades and old readers.
import * as fs from 'node:fs';
import { buildSync } from 'esbuild';
import { Repo, ROOT, temporaryFolder } from './sandbox.js';

const FIRST_RELEASE = '5257536';

/** Builds it in a new folder, and gives that folder and the path of its executable. */
export function firstRelease() {
  const root = temporaryFolder();
  const script = 'git archive "$0" src hooks package.json | tar -x -C "$1"';
  new Repo(ROOT).must('sh', ['-ec', script, FIRST_RELEASE, root]);
  fs.symlinkSync(fs.realpathSync(`${ROOT}/node_modules`), `${root}/node_modules`);
  buildSync({
    entryPoints: {
      main: `${root}/src/cli/main.ts`,
      hook: `${root}/src/cli/hook.ts`,
      'git-amalgam': `${root}/src/cli/entry.ts`,
    },
    outdir: `${root}/dist`,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    packages: 'external',
    supported: { 'dynamic-import': false },
    define: { BUILD: JSON.stringify(FIRST_RELEASE) },
  });
  return { root, cli: `${root}/dist/git-amalgam.cjs` };
}
