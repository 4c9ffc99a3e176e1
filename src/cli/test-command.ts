import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { BisectTest } from '../api/bisect/run.js';
import { refusal, type AmalgamError } from '../model/errors.js';
import { hint, shortId } from '../model/wording.js';
import { tell } from './output.js';

const SKIP = 125;
const CANNOT_RUN = [126, 127];

/**
 * A command may catch Ctrl-C and exit with 1, and Node may tell of that exit before it tells of the
 * signal. A shell hears the two in order, so one waits for the command and then dies of the signal.
 */
const WITNESS = `trap 'trap - INT; kill -INT $$' INT; (exec "$@"); exit $?`;

/** The user's command as a test, judged by its exit status as `git bisect run` judges it. */
export class TestCommand {
  interrupted = false;
  private hasRun = false;

  /** With `quiet`, the command's output stays off our own standard output. */
  constructor(
    private readonly words: string[],
    private readonly cwd: string,
    private readonly quiet: boolean,
  ) {
    process.on('SIGINT', () => (this.interrupted = true));
  }

  readonly test: BisectTest = async (id, context) => {
    tell(
      `${context.extended ? 'extending the search to' : 'testing'} ${shortId(id)} ${context.subject}`,
    );
    const status = await this.run();
    // A mistyped command would otherwise make every commit bad.
    const isSuspect = !this.hasRun && CANNOT_RUN.includes(status);
    if (isSuspect && (await context.onGoodCommit(() => this.run())) === status) {
      throw refusal(
        `"${this.words[0]}" can't be run: it exits with ${status} on a good commit too`,
      );
    }
    this.hasRun = true;
    const verdict = status === 0 ? 'good' : status === SKIP ? 'skip' : 'bad';
    tell(`${shortId(id)} is ${verdict === 'skip' ? 'skipped' : verdict}`);
    return verdict;
  };

  stopped(why: string): AmalgamError {
    const again = ['git', 'amalgam', 'bisect', 'run', ...this.words];
    return refusal(`${why}; the session is still open`, hint('to go on', again));
  }

  private async run(): Promise<number> {
    if (this.interrupted) throw this.stopped('interrupted');
    const shell = spawn('sh', ['-c', WITNESS, 'sh', ...this.words], {
      cwd: this.cwd,
      stdio: ['inherit', this.quiet ? 2 : 'inherit', 'inherit'],
    });
    const [status, signal] = (await once(shell, 'close')) as [number | null, string | null];
    if (signal === 'SIGINT') this.interrupted = true;
    if (this.interrupted) throw this.stopped('interrupted');
    if (status === null) throw this.stopped(`the command was killed by ${signal}`);
    if (status > 127) throw this.stopped(`the command exited with ${status}`);
    return status;
  }
}
