import type { ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import { decodeBytes, encodeBytes } from '../../model/bytes.js';
import { AmalgamError, errorCode, toAmalgamError, type ErrorCode } from '../../model/errors.js';
import { abortedBy, Cancellation, onAbort, throwIfAborted } from '../cancellation.js';
import type { Login } from './login.js';
import { endProcessTree, endWithThisProcess, hasProcessGroups } from './process-tree.js';
import { gitComplaint, type RunOptions, type RunResult } from './run-result.js';

/** The commands that change refs or the work tree. An abort lets them finish. */
const CHANGING =
  /^(add|apply|bisect|checkout(-index)?|commit|merge|push|read-tree|rebase|reset|restore|rm|stash|switch|update-(index|ref)|worktree)$/;
const STDERR_GRACE_MS = 200;

export function failureOf(
  args: readonly string[],
  result: RunResult,
  code?: ErrorCode,
): AmalgamError {
  const message = `git ${commandOf(args)} failed: ${gitComplaint(result)}`;
  return new AmalgamError(code ?? 'unreadable', message);
}

export function commandOf(args: readonly string[]): string {
  return args.find((arg, i) => !arg.startsWith('-') && !/^-[cC]$/.test(args[i - 1])) ?? '';
}

/** Runs `git` in one repository. Arguments never pass through a shell. */
export class GitRunner {
  constructor(
    readonly cwd: string,
    readonly env: NodeJS.ProcessEnv,
    readonly cancellation = new Cancellation(),
    /** Absent until the repository is open. */
    readonly login?: Login,
  ) {}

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
    if (CHANGING.test(commandOf(args))) this.cancellation.beginChange();
    const signal = options.signal ?? this.cancellation.localSignal;
    throwIfAborted(signal);
    const isLimited = timeLimitSeconds !== undefined;
    const detached = hasProcessGroups() && (isLimited || options.uninterruptible === true);
    const child = spawn('git', args, {
      cwd: this.cwd,
      env: options.env ? { ...this.env, ...options.env } : this.env,
      stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
      detached,
      windowsHide: !options.atTerminal,
    });
    if (detached && isLimited) endWithThisProcess(child, spawn);
    // Git may exit before it has read everything, and its status says why.
    child.stdin?.on('error', () => undefined);
    child.stdin?.end(typeof input === 'string' ? encodeBytes(input) : input);

    let timer: NodeJS.Timeout | undefined;
    let unlisten = (): void => undefined;
    const givenUp = new Promise<RunResult>((resolve, reject) => {
      const abandon = (): void => {
        endProcessTree(child, detached, spawn);
        child.stdout?.destroy();
        child.stderr?.destroy();
        child.unref();
      };
      if (signal) {
        unlisten = onAbort(signal, () => {
          reject(abortedBy(signal));
          abandon();
        });
      }
      if (!isLimited) return;
      timer = setTimeout(() => {
        const stderr = `no answer in ${timeLimitSeconds} s`;
        resolve({ status: 128, signal: null, stdout: Buffer.alloc(0), stderr, timedOut: true });
        abandon();
      }, timeLimitSeconds * 1000);
    });
    try {
      return await Promise.race([resultOf(child, this.cwd, onLines), givenUp]);
    } finally {
      clearTimeout(timer);
      unlisten();
    }
  }
}

function resultOf(
  child: ChildProcess,
  cwd: string,
  onLines: RunOptions['onLines'],
): Promise<RunResult> {
  return new Promise((resolve, reject) => {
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
      try {
        if (!onLines(lines)) stop();
      } catch (error) {
        // Thrown from an event handler, it would end the host's process.
        reject(toAmalgamError(error));
        stop();
      }
    });
    child.stderr?.on('data', (chunk: Buffer) => stderr.push(chunk));
    child.on('error', (cause) => reject(notStarted(cause, cwd)));
    child.on('exit', () => stopWaitingForStderr(child));
    child.on('close', (status, signal) =>
      resolve({
        status: stopped ? 0 : (status ?? 128),
        signal: stopped ? null : signal,
        stdout: Buffer.concat(stdout),
        stderr: Buffer.concat(stderr).toString(),
      }),
    );
  });
}

/** A hook's background job or a shared SSH connection may keep it open long after Git has ended. */
function stopWaitingForStderr({ stderr }: ChildProcess): void {
  if (!stderr || stderr.destroyed) return;
  // What is in the pipe already is read between the timer and the immediate.
  const timer = setTimeout(() => setImmediate(() => stderr.destroy()), STDERR_GRACE_MS);
  stderr.on('close', () => clearTimeout(timer));
}

function notStarted(cause: Error, cwd: string): AmalgamError {
  if (errorCode(cause) !== 'ENOENT') return toAmalgamError(cause);
  // Node gives the same error for a missing folder as for a missing program.
  return existsSync(cwd)
    ? new AmalgamError('unsupported', 'git is not on PATH', { cause })
    : new AmalgamError('not-a-repository', `no such folder: ${cwd}`);
}
