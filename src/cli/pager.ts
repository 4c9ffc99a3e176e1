import { spawn } from 'node:child_process';
import { isatty } from 'node:tty';
import type { Session } from '../adapter/session.js';
import { writeTo } from './output.js';

/** Text that is worked out only as fast as it is read. */
export type Pieces = AsyncIterable<string | Uint8Array>;

export interface Terminal {
  columns: number;
  hasColor: boolean;
}

const USUAL_COLUMNS = 80;
const OFF = /^(never|false|off|no|0)$/i;

/** Undefined if the output goes to a file or a program. Under `git -p`, Git has a pager open. */
export function terminalOf({ config }: Session): Terminal | undefined {
  const { COLUMNS, GIT_PAGER_IN_USE, NO_COLOR, TERM } = process.env;
  if (!isatty(1) && GIT_PAGER_IN_USE !== 'true') return undefined;
  return {
    columns:
      Math.max(0, parseInt(COLUMNS ?? '')) ||
      (isatty(1) && process.stdout.columns) ||
      USUAL_COLUMNS,
    hasColor: !NO_COLOR && TERM !== 'dumb' && !OFF.test(config.get('color.ui') ?? ''),
  };
}

export async function print(pieces: Pieces): Promise<void> {
  for await (const piece of pieces) writeTo(1, piece);
}

/** Prints through Git's pager on a terminal, and plainly elsewhere. */
export async function paged(session: Session, pieces: Pieces): Promise<void> {
  const isWanted = isatty(1) && !OFF.test(session.config.get('pager.amalgam') ?? '');
  const command = isWanted ? await session.backend.can.showing?.pagerCommand() : undefined;
  if (!command || command === 'cat') return print(pieces);

  // The command is written for `sh`. On Windows only Git knows where that is, and where its `less`
  // is, so it runs as an alias. If the pager is not installed, the text is printed without it.
  const script = ['trap : INT', command, 'test $? != 127 || cat'].join('\n');
  const pager = spawn('git', ['-c', `alias.amalgam-pager=!${script}`, 'amalgam-pager'], {
    stdio: ['pipe', 'inherit', 'inherit'],
    env: { LESS: 'FRX', LV: '-c', ...process.env },
  });
  const closed = new Promise((resolve) => pager.on('close', resolve).on('error', resolve));
  pager.stdin.on('error', () => undefined);
  // Ctrl-C is the pager's to handle: leaving before it would wreck the terminal.
  let isInterrupted = false;
  process.on('SIGINT', () => (isInterrupted = true));
  const feed = async (): Promise<void> => {
    for await (const piece of pieces) {
      const error = await new Promise((resolve) => pager.stdin.write(piece, resolve));
      if (error) return;
    }
  };
  try {
    // A search may write nothing for a long time, and must not outlast the pager.
    await Promise.race([feed(), closed]);
  } catch (error) {
    // Ctrl-C also ends the Git that was searching for us, as it would end `git log`.
    if (!isInterrupted) throw error;
  } finally {
    pager.stdin.end();
    await closed;
  }
}
