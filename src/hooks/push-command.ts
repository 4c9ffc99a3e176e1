// Git tells `pre-push` neither whether a push is forced nor its push options. Only its command
// line shows them, and only Linux lets a hook read that.
import { readFileSync } from 'node:fs';
import type { Config } from '../git/config.js';

/** Git starts the hook, which may start a hook manager and the launcher. */
const MAX_DEPTH = 8;
const FORCING = /^(--for|--mi|-[a-z46]*f|\+)/;

const INSISTING = /^amalgam\.insist=(.*)$/s;

function readProcess(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

/** The arguments after `push` of the nearest `git push` that this process runs under. */
function pushArguments(): string[] | undefined {
  let pid = process.ppid;
  for (let depth = 0; depth < MAX_DEPTH && pid > 1; depth++) {
    const [, program, parent] = /^\d+ \((.*)\) \S (\d+)/s.exec(readProcess(pid, 'stat')) ?? [];
    const words = program === 'git' ? readProcess(pid, 'cmdline').split('\0') : [];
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

/**
 * The globs of the running push's `amalgam.insist` options, as far as they can be seen, and of
 * `git -c amalgam.insist=GLOB push`, which needs neither Linux nor a host that takes options.
 */
export function insistedNames(config: Config): string[] {
  const words = pushArguments() ?? [];
  const given = words.flatMap((word, i) => {
    const [isOption, joined] = /^(?:-[a-np-z46]*o|--pu[\w-]*=?)(.*)$/s.exec(word) ?? [];
    return isOption === undefined ? [] : joined || words[i + 1];
  });
  // As in Git, the command line replaces the config, and an empty value there clears the list.
  const configured = config.all('push.pushOption');
  const options = given.length > 0 ? given : configured.slice(configured.lastIndexOf('') + 1);
  const insisted = options.flatMap((option) => INSISTING.exec(option)?.[1] ?? []);
  return [...insisted, ...config.all('amalgam.insist')];
}
