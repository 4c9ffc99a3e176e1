import { RUN_NOTES } from '../../git/bisect/log.js';
import type { Verdict } from '../../model/bisect/sets.js';
import type { BisectStatus } from './status.js';

/** Why a commit is tested. An `extension` lies outside `bisect(range)`. */
export type Purpose = 'search' | 'extension' | 'end';

export interface Choice {
  id: string;
  purpose: Purpose;
}

export interface TestResult {
  id: string;
  result: Verdict | number;
  timedOut?: boolean;
}

/** The log's lines for the tests that timed out. */
export function timeoutNotes(results: TestResult[]): string[] {
  return results.filter(({ timedOut }) => timedOut).map(({ id }) => RUN_NOTES.timedOut(id));
}

/** How a run chooses its tests and what it makes of their results. */
export interface Strategy {
  isOver(): boolean;
  /** The commit to test beside those that are `running`, if any is worth it. */
  next(running: string[]): Choice | undefined;
  /** Those of `running` whose results can no longer matter. */
  outdated(running: string[]): string[];
  /** Takes in results at once, so that the next tests need not wait until they are stored. */
  observe(results: TestResult[]): void;
  /** Stores the results last observed, and takes in the marks that others have made meanwhile. */
  store(results: TestResult[]): Promise<void>;
  /** Stores the answer. */
  finish(): Promise<BisectStatus>;
}
