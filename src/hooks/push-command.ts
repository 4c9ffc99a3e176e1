// Git tells `pre-push` of a push over unfetched commits even when it will reject it, which is an
// everyday event. Only its command line shows which it will do, and only Linux offers that.
import { readFileSync } from 'node:fs';
import type { Config } from '../git/config.js';
import { tryFiles } from '../git/files.js';

/** Git starts the hook, which may start a hook manager and the launcher. */
const MAX_DEPTH = 8;
const FORCING = /^(--for|--mi|-[a-z46]*f|\+)/;

/** The arguments after `push` of the nearest `git push` that this process runs under. */
function pushArguments(): string[] | undefined {
  let pid = process.ppid;
  for (let depth = 0; depth < MAX_DEPTH && pid > 1; depth++) {
    const read = (name: string): string =>
      tryFiles(() => readFileSync(`/proc/${pid}/${name}`, 'utf8')) ?? '';
    const [, program, parent] = /^\d+ \((.*)\) \S (\d+)/s.exec(read('stat')) ?? [];
    const words = program === 'git' ? read('cmdline').split('\0') : [];
    if (words.includes('push')) return words.slice(words.indexOf('push') + 1);
    pid = Number(parent);
  }
  return undefined;
}

/** Whether the running push may replace commits; undefined if that can't be seen. */
export function isForcedPush(config: Config, remote: string): boolean | undefined {
  const words = pushArguments();
  if (words === undefined) return undefined;
  const forcing = words.filter((word) => FORCING.test(word));
  if (forcing.some((word) => /^(-[^-]|--force$|--mi)/.test(word))) return true;
  // A lease may fail, and a refspec's plus sign may be for another ref.
  const isConfigured =
    config.boolean(`remote.${remote}.mirror`, false) ||
    config.all(`remote.${remote}.push`).some((refspec) => refspec.startsWith('+'));
  return forcing.length > 0 || isConfigured ? undefined : false;
}
