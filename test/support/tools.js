// Tests that need more than Node and Git say that they are skipped where the program is absent.
import { spawnSync } from 'node:child_process';
import { NEEDS_OLD_FORMATS } from './sandbox.js';

/** A test's options. `.ci/run` installs every program and sets ALL_TOOLS, so nothing is skipped there. */
export function needs(...programs) {
  const isAbsent = (name) => spawnSync('sh', ['-c', 'command -v "$0"', name]).status !== 0;
  const absent = programs.filter(isAbsent).join(', ');
  if (absent && process.env.ALL_TOOLS) throw new Error(`not on PATH: ${absent}`);
  return { skip: absent !== '' && `needs ${absent}` };
}

/** For programs that know neither reftable nor SHA-256. */
export function needsOldFormatsAnd(...programs) {
  return { skip: NEEDS_OLD_FORMATS.skip || needs(...programs).skip };
}
