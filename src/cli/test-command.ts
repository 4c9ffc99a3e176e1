import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { BisectTest, TestContext } from '../api/bisect/run.js';
import type { Purpose } from '../api/bisect/strategy.js';
import type { Verdict } from '../model/bisect/sets.js';
import { refusal, type AmalgamError, type Hint } from '../model/errors.js';
import { shortId } from '../model/wording.js';
import { tell } from './output.js';
import { printFile, runAsJob, runAtTerminal, type Exit } from './test-process.js';

const SKIP = 125;
const CANNOT_RUN = [126, 127];

const OPENINGS: Record<Purpose, string> = {
  search: 'testing',
  extension: 'extending the search to',
  end: 'checking the marked end',
};

export interface TestSetting {
  words: string[];
  /** The user's own work tree, and the folder of a work tree in which the command runs. */
  root: string;
  prefix: string;
  /** Where the command's standard output goes. */
  stdout: 1 | 2;
  /** What to say of a commit, after its id. */
  outcomes: Record<Verdict, string>;
  /** Aborted by Ctrl-C. */
  interruption: AbortController;
  goOn: Hint;
}

/** The user's command as a test, judged by its exit status as `git bisect run` judges it. */
export class TestCommand {
  private hasRun = false;

  constructor(private readonly setting: TestSetting) {}

  readonly test: BisectTest = async (id, context) => {
    tell(`${OPENINGS[context.purpose]} ${shortId(id)} ${context.subject}`);
    const status = await this.run(id, context);
    // A mistyped command would otherwise make every commit bad.
    const isSuspect = !this.hasRun && CANNOT_RUN.includes(status);
    if (isSuspect && (await context.onGoodCommit((good) => this.run(good, context))) === status) {
      const why = context.jobTree ? "; a job's worktree lacks untracked files" : '';
      throw refusal(
        `"${this.setting.words[0]}" can't be run: it exits with ${status} on a good commit too${why}`,
      );
    }
    this.hasRun = true;
    const verdict = status === 0 ? 'good' : status === SKIP ? 'skip' : 'bad';
    tell(`${shortId(id)} ${this.setting.outcomes[verdict]}`);
    return verdict;
  };

  private async run(commit: string, context: TestContext): Promise<number> {
    const { interruption, goOn } = this.setting;
    interruption.signal.throwIfAborted();
    const { status, signal } = await this.spawn(commit, context);
    if (signal === 'SIGINT') interruption.abort();
    interruption.signal.throwIfAborted();
    if (status === null) throw stopped(`the command was killed by ${signal}`, goOn);
    if (status > 127) throw stopped(`the command exited with ${status}`, goOn);
    return status;
  }

  private async spawn(commit: string, { jobTree, signal }: TestContext): Promise<Exit> {
    const { words, root, prefix, stdout } = this.setting;
    const command = { words, commit, cwd: join(jobTree ?? root, prefix) };
    if (jobTree === undefined) return runAtTerminal(command, stdout);
    signal.throwIfAborted();
    const log = `${jobTree}.log`;
    const exit = await runAsJob(command, log, signal);
    if (signal.aborted) tell(`stopped the test of ${shortId(commit)}`);
    signal.throwIfAborted();
    if (statSync(log).size > 0) {
      tell(`output of ${shortId(commit)}:`);
      printFile(log, stdout);
    }
    return exit;
  }
}

export function stopped(why: string, goOn: Hint): AmalgamError {
  return refusal(`${why}; the session is still open`, goOn);
}
