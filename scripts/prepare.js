// npm runs this after an install here, and before it packs the package or installs it from Git.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import './build.js';

// `npm pack --json` needs standard output for itself.
const toStderr = { stdio: ['ignore', 2, 2] };

const isPacking = process.env.npm_command === 'pack' || process.env._PACOTE_NO_PREPARE_;
if (existsSync('.git') && !isPacking && !process.env.CI) {
  execSync('husky', toStderr);
  execSync('node dist/git-amalgam.cjs install', toStderr);
}
