// Lets `npm test` and `npm run demo` work by themselves: installs and builds what is out of date.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';

const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// Running the demo should not set up this repository's own hooks, so `prepare` is left out.
if (!existsSync('node_modules/tap')) run('npm ci --include=dev --ignore-scripts');

const sources = ['src', 'hooks'].flatMap((folder) =>
  readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`),
);
// The man page is written last, and a quick build has no types.
const builtAt = Math.min(changedAt('dist/git-amalgam.1'), changedAt('dist/index.d.ts'));
if (sources.some((path) => changedAt(path) > builtAt)) await import('./build.js');
