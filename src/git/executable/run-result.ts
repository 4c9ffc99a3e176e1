import { KILLED_BY } from '../cancellation.js';
import type { ErrorCode } from '../../model/errors.js';

export interface RunOptions {
  input?: string | Uint8Array;
  env?: NodeJS.ProcessEnv;
  /** Takes the output as it comes, in whole lines. Returns false to stop Git. */
  onLines?: (lines: string[]) => boolean;
  /** Runs Git with no terminal, and stops it and all that it started after this long. */
  timeLimitSeconds?: number;
  /** Keeps Ctrl-C from Git, which can leave a lock behind. For what is brief and never prompts. */
  uninterruptible?: boolean;
  /** Git may prompt, so on Windows it must share our console. */
  atTerminal?: boolean;
  /** Stops Git even after the call has begun to change the repository. */
  signal?: AbortSignal;
  /** The code of the error if Git fails. */
  failure?: ErrorCode;
}

export interface RunResult {
  status: number;
  /** What killed Git, unless we stopped it. Its status is then no answer. */
  signal: NodeJS.Signals | null;
  stdout: Buffer;
  stderr: string;
  timedOut?: boolean;
}

/** Git's complaint as one line, without its advice. */
export function gitComplaint({ stderr, status, signal }: RunResult): string {
  if (signal !== null) return `${KILLED_BY} ${signal}`;
  const lines = stderr.split('\n').map((line) => line.trim());
  const causes = lines.filter((line) => line !== '' && !/^(hint|warning):/.test(line));
  const text = causes
    .slice(0, 4)
    .join(' ')
    .replace(/\b(fatal|error): /g, '');
  return text || `it exited with ${status}`;
}

/** The same for a remote, without the lines that Git adds to every failure. */
export function remoteComplaint(result: RunResult): string {
  return gitComplaint(result).replace(/ Could not read from remote.*| Please make sure you.*/, '');
}
