import type { ChildProcess } from 'node:child_process';
import { decodeBytes, encodeBytes } from '../../model/bytes.js';
import { AmalgamError, errorCode, type ErrorCode } from '../../model/errors.js';

export interface RunOptions {
  input?: string | Uint8Array;
  env?: NodeJS.ProcessEnv;
  /** Takes the output as it comes, in whole lines. Returns false to stop Git. */
  onLines?: (lines: string[]) => boolean;
  /** Runs Git with no terminal, and stops it and all that it started after this long. */
  timeLimitSeconds?: number;
  /** Keeps Ctrl-C from Git, which can leave a lock behind. For what is brief and never prompts. */
  uninterruptible?: boolean;
  /** The code of the error if Git fails. */
  failure?: ErrorCode;
}

export interface RunResult {
  status: number;
  /** What killed Git, unless we stopped it. Its status is then no answer. */
  signal: NodeJS.Signals | null;
  stdout: Buffer;
  stderr: string;
}

/** Git's complaint as one line, without its advice. */
export function gitComplaint({ stderr, status, signal }: RunResult): string {
  if (signal !== null) return `it was killed by ${signal}`;
  const lines = stderr.split('\n').map((line) => line.trim());
  const causes = lines.filter((line) => line !== '' && !/^(hint|warning):/.test(line));
  const text = causes
    .slice(0, 4)
    .join(' ')
    .replace(/\b(fatal|error): /g, '');
  return text || `it exited with ${status}`;
}

export function failureOf(
  args: readonly string[],
  result: RunResult,
  code?: ErrorCode,
): AmalgamError {
  const command = args.find((arg, i) => !arg.startsWith('-') && args[i - 1] !== '-c');
  return new AmalgamError(code ?? 'unreadable', `git ${command} failed: ${gitComplaint(result)}`);
}

/** Runs `git` in one repository. Arguments never pass through a shell. */
export class GitRunner {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;

  constructor(cwd: string, env: NodeJS.ProcessEnv) {
    this.cwd = cwd;
    this.env = env;
  }

  async text(args: readonly string[], options?: RunOptions): Promise<string> {
    return decodeBytes((await this.run(args, options)).stdout);
  }

  /** The output, or null if Git says no, for questions that may have no answer. */
  async textIfAny(args: readonly string[]): Promise<string | null> {
    const result = await this.attempt(args);
    if (result.signal !== null) throw failureOf(args, result);
    return result.status === 0 ? decodeBytes(result.stdout) : null;
  }

  /** The first line of such an answer. */
  async ask(args: readonly string[]): Promise<string | null> {
    return (await this.textIfAny(args))?.split('\n', 1)[0] ?? null;
  }

  async run(args: readonly string[], options: RunOptions = {}): Promise<RunResult> {
    const result = await this.attempt(args, options);
    if (result.status !== 0) throw failureOf(args, result, options.failure);
    return result;
  }

  /** Resolves whatever the exit status. */
  async attempt(args: readonly string[], options: RunOptions = {}): Promise<RunResult> {
    // Many hooks start no process, and loading this takes a tenth as long as Node's start-up.
    const { spawn } = await import('node:child_process');
    const { input, onLines, timeLimitSeconds } = options;
    return new Promise((resolve, reject) => {
      const child = spawn('git', args, {
        cwd: this.cwd,
        env: options.env ? { ...this.env, ...options.env } : this.env,
        stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
        detached: options.uninterruptible || timeLimitSeconds !== undefined,
        windowsHide: true,
      });
      const stdout: Buffer[] = [];
      const stderr: Buffer[] = [];
      let stopped = false;
      let partial = '';
      const stop = (): void => {
        stopped = true;
        child.kill();
        child.stdout?.destroy();
      };
      child.stdout?.on('data', (chunk: Buffer) => {
        if (!onLines) return void stdout.push(chunk);
        if (stopped) return;
        const lines = (partial + chunk.toString('latin1')).split('\n');
        partial = lines.pop() ?? '';
        if (!onLines(lines)) stop();
      });
      child.stderr?.on('data', (chunk: Buffer) => stderr.push(chunk));
      // Git may exit before it has read everything, and its status says why.
      child.stdin?.on('error', () => undefined);
      child.stdin?.end(typeof input === 'string' ? encodeBytes(input) : input);
      child.on('error', (cause) => {
        const message = errorCode(cause) === 'ENOENT' ? 'git is not on PATH' : cause.message;
        reject(new AmalgamError('unsupported', message, { cause }));
      });
      child.on('close', (status, signal) =>
        resolve({
          status: stopped ? 0 : (status ?? 128),
          signal: stopped ? null : signal,
          stdout: Buffer.concat(stdout),
          stderr: Buffer.concat(stderr).toString(),
        }),
      );
      if (timeLimitSeconds !== undefined) {
        limitTime(child, timeLimitSeconds, () =>
          resolve({
            status: 128,
            signal: null,
            stdout: Buffer.alloc(0),
            stderr: `no answer in ${timeLimitSeconds} s`,
          }),
        );
      }
    });
  }
}

function limitTime(child: ChildProcess, seconds: number, onTimeout: () => void): void {
  const killAll = (): void => {
    try {
      if (child.pid !== undefined) process.kill(-child.pid);
    } catch {
      child.kill();
    }
    child.stdout?.destroy();
    child.stderr?.destroy();
    child.unref();
  };
  const timer = setTimeout(() => {
    onTimeout();
    killAll();
  }, seconds * 1000);
  // Having no terminal, the child would not hear a Ctrl-C.
  const onInterrupt = (): void => {
    killAll();
    if (process.listenerCount('SIGINT') === 0) process.kill(process.pid, 'SIGINT');
  };
  process.once('SIGINT', onInterrupt);
  child.on('close', () => {
    clearTimeout(timer);
    process.off('SIGINT', onInterrupt);
  });
}
