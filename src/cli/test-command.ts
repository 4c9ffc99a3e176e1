import { join } from 'node:path';
import type { Purpose } from '../api/bisect/strategy.js';
import { TIMED_OUT, type BisectTest, type TestContext } from '../api/bisect/worker.js';
import { lastNumberIn, type PrintedNumber } from '../model/bisect/printed-number.js';
import type { Verdict } from '../model/bisect/sets.js';
import { refusal, type AmalgamError, type Hint } from '../model/errors.js';
import { shortId } from '../model/wording.js';
import { tell } from './output.js';
import { SavedOutput } from './test-output.js';
import { runAtTerminal, runInGroup, type Exit, type TestProcess } from './test-process.js';

const SKIP = 125;
const CANNOT_RUN = [126, 127];
const LONGEST_QUOTE = 200;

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
  metric: boolean;
  timeout: number | undefined;
  /** What to say of a commit, after its id. */
  outcomes: Record<Verdict | 'timedOut', string>;
  /** Aborted by Ctrl-C. */
  interruption: AbortController;
  goOn: Hint;
  warn: (message: string) => void;
}

/** The user's command as a test, judged by its exit status as `git bisect run` judges it. */
export class TestCommand {
  private hasRun = false;
  private firstUnit: string | undefined;
  private hasWarned = false;

  constructor(private readonly setting: TestSetting) {}

  readonly test: BisectTest = async (id, context) => {
    const { words, metric, outcomes } = this.setting;
    tell(`${OPENINGS[context.purpose]} ${shortId(id)} ${context.subject}`);
    const { status, output } = await this.run(id, context);
    // A mistyped command would otherwise make every commit bad.
    if (!this.hasRun && CANNOT_RUN.includes(status)) {
      const onGood = await context.onGoodCommit((good) => this.run(good, context));
      const why = context.jobTree ? "; a job's worktree lacks untracked files" : '';
      if (onGood.status === status)
        throw refusal(
          `"${words[0]}" can't be run: it exits with ${status} on a good commit too${why}`,
        );
    }
    this.hasRun = true;
    if (metric && status === 0) return this.measurementIn(output, id);
    const verdict = status === 0 ? 'good' : metric || status === SKIP ? 'skip' : 'bad';
    tell(`${shortId(id)} ${outcomes[verdict]}`);
    return verdict;
  };

  private measurementIn(output: string, id: string): number {
    const number = lastNumberIn(output);
    if (number) {
      tell(`${shortId(id)} measured ${number.text}`);
      this.warnIfMisread(number);
      return number.value;
    }
    const line = output
      .trim()
      .split(/[\r\n]/)
      .at(-1)
      ?.slice(-LONGEST_QUOTE);
    const found = line ? `its last line is "${line}"` : 'it is empty';
    throw refusal(`the test of ${shortId(id)} has no number on its standard output: ${found}`);
  }

  /** Once in a run. Many timers go from `950ms` to `1.2s`, which would read as a fall. */
  private warnIfMisread({ text, unit, followsComma }: PrintedNumber): void {
    this.firstUnit ??= unit;
    const hasOtherUnit = unit !== undefined && unit !== this.firstUnit;
    if (this.hasWarned || !(hasOtherUnit || followsComma)) return;
    this.hasWarned = true;
    this.setting.warn(
      hasOtherUnit
        ? `the test has printed both ${this.firstUnit} and ${unit}, and units are not converted; make it keep to one`
        : `only the ${text} after the comma was read; if that is a decimal comma, make the test print a point`,
    );
  }

  private async run(id: string, context: TestContext): Promise<{ status: number; output: string }> {
    const { interruption, goOn, outcomes } = this.setting;
    interruption.signal.throwIfAborted();
    context.signal.throwIfAborted();
    const { status, signal, output } = await this.spawn(id, context);
    if (signal === 'SIGINT') interruption.abort();
    if (context.signal.reason === TIMED_OUT) tell(`${shortId(id)} ${outcomes.timedOut}`);
    else if (context.signal.aborted && context.jobTree) tell(`stopped the test of ${shortId(id)}`);
    interruption.signal.throwIfAborted();
    context.signal.throwIfAborted();
    if (status === null) throw stopped(`the command was killed by ${signal}`, goOn);
    if (status > 127) throw stopped(`the command exited with ${status}`, goOn);
    return { status, output };
  }

  /** A job's output is held back, so that it comes in one piece. A number is read from it there. */
  private async spawn(
    commit: string,
    { jobTree, signal }: TestContext,
  ): Promise<Exit & { output: string }> {
    const { words, root, prefix, stdout, metric, timeout } = this.setting;
    const out = jobTree || metric ? new SavedOutput() : undefined;
    const err = !jobTree ? undefined : metric ? new SavedOutput() : out;
    const command: TestProcess = {
      words,
      commit,
      cwd: join(jobTree ?? root, prefix),
      isJob: jobTree !== null,
      stdout: out?.descriptor ?? stdout,
      stderr: err?.descriptor ?? 2,
    };
    const saved = [...new Set([err, out])].filter((one) => one !== undefined);
    try {
      const exit = await (jobTree || timeout
        ? runInGroup(command, signal)
        : runAtTerminal(command));
      const isWanted = !jobTree || !signal.aborted || signal.reason === TIMED_OUT;
      if (isWanted && saved.some(({ size }) => size > 0)) {
        if (jobTree) tell(`output of ${shortId(commit)}:`);
        for (const one of saved) one.printTo(one === out ? stdout : 2);
      }
      return { ...exit, output: (metric && out?.tail()) || '' };
    } finally {
      for (const one of saved) one.close();
    }
  }
}

export function stopped(why: string, goOn: Hint): AmalgamError {
  return refusal(`${why}; the session is still open`, goOn);
}
