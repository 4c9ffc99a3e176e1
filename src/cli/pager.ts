import { spawn } from 'node:child_process';
import { isatty } from 'node:tty';
import type { Session } from '../adapter/session.js';
import { ReaderGone, writeTo } from './output.js';

export type Write = (text: string) => Promise<void> | void;

export function wantsColor({ config }: Session): boolean {
  if (process.env.NO_COLOR || process.env.TERM === 'dumb') return false;
  return isatty(1) && !/^(never|false|off|no|0)$/i.test(config.get('color.ui') ?? '');
}

/** Runs `produce` with Git's pager on a terminal, and with plain output elsewhere. */
export async function paged(
  session: Session,
  produce: (write: Write) => Promise<void>,
): Promise<void> {
  const isWanted =
    isatty(1) && !/^(false|off|no|0)$/i.test(session.config.get('pager.amalgam') ?? '');
  const command = isWanted ? await session.backend.git?.ask(['var', 'GIT_PAGER']) : undefined;
  if (!command || command === 'cat') return produce((text) => writeTo(1, text));

  const pager = spawn(command, {
    shell: true,
    stdio: ['pipe', 'inherit', 'inherit'],
    env: { LESS: 'FRX', LV: '-c', ...process.env },
  });
  const closed = new Promise((resolve) => pager.on('close', resolve).on('error', resolve));
  pager.stdin.on('error', () => undefined);
  // Ctrl-C is the pager's to handle: leaving before it would wreck the terminal.
  process.on('SIGINT', () => undefined);
  try {
    await produce(
      (text) =>
        new Promise((resolve, reject) => {
          pager.stdin.write(text, (error) => (error ? reject(new ReaderGone()) : resolve()));
        }),
    );
  } finally {
    pager.stdin.end();
    await closed;
  }
}
