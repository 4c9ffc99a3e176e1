import { readFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import { Session, type SessionOptions } from '../adapter/session.js';
import type { BackendName } from '../git/backend.js';
import { parseArguments } from './arguments.js';
import { reportFailure } from './failure.js';
import { ReaderGone, renderJson, renderLines, tell, writeTo, type Line } from './output.js';

const QUIET_MS = 1000;

export async function main(args: string[], packageRoot: string): Promise<number> {
  try {
    // Scripts run `log` in loops, so it doesn't wait for the other commands to load.
    const [commands, words] =
      args[0] === 'log'
        ? [[(await import('./commands/log.js')).LOG_COMMAND], args.slice(1)]
        : [(await import('./commands/index.js')).COMMANDS, args];
    const { command, operands, dashesAt, flags } = parseArguments(words, commands);
    const print = (lines: readonly Line[]): void => writeTo(1, renderLines(lines, false));
    if (flags.has('help')) print((await import('./help.js')).helpFor(command, commands));
    else if (flags.has('version')) print([`git-amalgam ${versionIn(packageRoot)}`]);
    if (flags.has('help') || flags.has('version')) return 0;

    const sessionOptions: SessionOptions = {
      dir: flags.get('directory') ?? '.',
      obeyGitDir: !flags.has('directory'),
      backend: flags.get('backend') as BackendName | undefined,
      packageRoot,
      // npm runs `install` for each teammate, and its first fetch can wait for their next pull.
      prompt: command.name !== 'install',
      // What a commit hook prints comes this way too, with its own labels and indents.
      onWarning: (line) => tell(/^(hint: |warning: | )/.test(line) ? line : `warning: ${line}`),
      onProgress: isatty(2) ? progressMeter() : undefined,
    };
    const status = await command.run({
      operands,
      dashesAt,
      has: (flag) => flags.has(flag),
      value: (flag) => flags.get(flag),
      sessionOptions,
      open: () => Session.open(sessionOptions),
      report: (data, lines) =>
        flags.has('json') ? writeTo(1, `${renderJson(data)}\n`) : print(lines()),
    });
    return status ?? 0;
  } catch (error) {
    return error instanceof ReaderGone ? 0 : reportFailure(error);
  }
}

function versionIn(packageRoot: string): string {
  return (JSON.parse(readFileSync(`${packageRoot}/package.json`, 'utf8')) as { version: string })
    .version;
}

function progressMeter(): (commits: number | null) => void {
  const start = Date.now();
  let isShown = false;
  return (commits) => {
    if (commits === null ? !isShown : Date.now() - start < QUIET_MS) return;
    isShown = commits !== null;
    writeTo(2, `\r\x1b[K${isShown ? `indexing the history, once: ${commits} commits` : ''}`);
  };
}
