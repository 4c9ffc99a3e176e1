// Earlier releases, built from this repository's history, for tests of upgrades and old readers.
import * as fs from 'node:fs';
import { buildSync } from 'esbuild';
import { Repo, ROOT, temporaryFolder } from './sandbox.js';

function checkOut(commit) {
  const root = temporaryFolder();
  const script = 'git archive "$0" src hooks scripts package.json | tar -x -C "$1"';
  new Repo(ROOT).must('sh', ['-ec', script, commit, root]);
  fs.symlinkSync(fs.realpathSync(`${ROOT}/node_modules`), `${root}/node_modules`);
  return { root, cli: `${root}/dist/git-amalgam.cjs` };
}

/** Builds it in a new folder, and gives that folder and the path of its executable. */
export function firstRelease() {
  const { root, cli } = checkOut('5257536');
  // Its own build script can't leave out the types, which take ten times as long.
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
    define: { BUILD: JSON.stringify('5257536') },
  });
  return { root, cli };
}

/** The same for the second release, whose library is `${root}/dist/index.js`. */
export function secondRelease() {
  const release = checkOut('4110a6f');
  new Repo(release.root).must(process.execPath, ['scripts/build.js', '--no-types']);
  return release;
}
