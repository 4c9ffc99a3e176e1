// `BISECT_LOG`: Git's replayable list of marks. What Git has no place for is kept in its comments,
// which `git bisect replay` ignores and `git bisect reset` removes with the rest:
//
//     # amalgam: 2 marks                   the next two marks were made by one command
//     # amalgam: left first parents        `extend` has gone on inside a merge
//     # amalgam run: 1 mark                the next mark was made by `bisect run`
//     # amalgam run: checked ID            a commit that was marked by hand has been tested
//     # amalgam run: passed ID             a result of a flaky test; or `failed ID`
//     # amalgam run: measured ID 12.5      a result of a metric
//     # amalgam run: timed-out ID          a test was ended for taking too long
//     # amalgam run: confidence 0.96       the marks after this follow from those results
//     # amalgam run: ended on 1 commit     the answer, which Git's own result lines then give
import type { Side, Verdict } from '../../model/bisect/sets.js';
import { plural } from '../../model/wording.js';

export interface LoggedMark {
  term: string;
  id: string;
}

/** One marking command. Git logs each mark by itself, so each of its own is a step. */
export interface LogStep {
  by: 'start' | 'git' | 'hand' | 'run';
  lines: string[];
  marks: LoggedMark[];
  checked: string[];
  evidence: { id: string; result: Side | number }[];
  timedOut: string[];
  confidence?: number;
  /** Set when a run has ended. */
  culprits?: string[];
}

export interface Titled {
  id: string;
  subject: string;
}

const ID = '([0-9a-f]{40}(?:[0-9a-f]{24})?)\\b';
const MARK_COMMENT = new RegExp(`^# (\\S+): \\[${ID}`);
const MARK_COMMAND = new RegExp(`^git[ -]bisect (\\S+) ${ID}`);
const RESULT = new RegExp(`^# (?:possible )?first (\\S+) commit: \\[${ID}`);
const START = /^git[ -]bisect start\b/;
const NOTE = /^# amalgam( run)?: (\S+) (.*)$/;
const RUN = '# amalgam run:';
const FIRST_PARENT = " '--first-parent'";
const LEFT_FIRST_PARENTS = '# amalgam: left first parents';

/** Marks given to `git bisect start` are in the log only as comments, so both forms are read. */
export function markIn(line: string): LoggedMark | undefined {
  const match = MARK_COMMENT.exec(line) ?? MARK_COMMAND.exec(line);
  return match ? { term: match[1], id: match[2] } : undefined;
}

/** The first step is the start. Together the steps hold every line. */
export function parseLogSteps(text: string): LogStep[] {
  const lines = text.split('\n').filter((line) => line !== '');
  const opening = lines.splice(0, lines.findIndex((line) => START.test(line)) + 1);
  const steps: LogStep[] = [];
  const begin = (by: LogStep['by']): LogStep => {
    steps.push({ by, lines: [], marks: [], checked: [], evidence: [], timedOut: [] });
    return steps[steps.length - 1];
  };
  let step = begin('start');
  step.lines = opening;
  step.marks = opening.flatMap((line) => markIn(line) ?? []);

  let [marksToCome, culpritsToCome] = [0, 0];
  for (const [i, line] of lines.entries()) {
    const [note, mark, result] = [NOTE.exec(line), markIn(line), RESULT.exec(line)];
    if (note) {
      const [, isRun, word, rest] = note;
      // A run that was interrupted and taken up again is one step.
      if (!isRun || step.by !== 'run' || step.culprits) step = begin(isRun ? 'run' : 'hand');
      marksToCome = Number(word) || 0;
      if (word === 'checked') step.checked.push(rest);
      if (word === 'passed') step.evidence.push({ id: rest, result: 'good' });
      if (word === 'failed') step.evidence.push({ id: rest, result: 'bad' });
      if (word === 'timed-out') step.timedOut.push(rest);
      const [id, value] = rest.split(' ');
      if (word === 'measured' && Number.isFinite(Number(value)))
        step.evidence.push({ id, result: Number(value) });
      if (word === 'confidence') step.confidence = Number(rest);
      if (word === 'ended') [step.culprits, culpritsToCome] = [[], parseInt(rest.slice(3))];
    } else if (
      mark &&
      !(MARK_COMMAND.test(line) && MARK_COMMENT.exec(lines[i - 1] ?? '')?.[2] === mark.id)
    ) {
      if (marksToCome-- <= 0) step = begin('git');
      step.marks.push(mark);
    } else if (result && culpritsToCome-- > 0) step.culprits?.push(result[2]);
    step.lines.push(line);
  }
  return steps;
}

export function logText(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}

export function markLines(by: 'hand' | 'run', commits: readonly (Titled & LoggedMark)[]): string[] {
  if (commits.length === 0) return [];
  return [
    `${by === 'run' ? RUN : '# amalgam:'} ${plural(commits.length, 'mark')}`,
    ...commits.flatMap(({ term, id, subject }) => [
      `# ${term}: [${id}] ${subject}`,
      `git bisect ${term} ${id}`,
    ]),
  ];
}

/** The lines with which Git ends a search. */
export function resultLines(term: string, culprits: readonly Titled[]): string[] {
  const lines = culprits.map(({ id, subject }) => `first ${term} commit: [${id}] ${subject}`);
  if (lines.length < 2) return lines.map((line) => `# ${line}`);
  return ['# only skipped commits left to test', ...lines.map((line) => `# possible ${line}`)];
}

export const RUN_NOTES = {
  checked: (id: string): string => `${RUN} checked ${id}`,
  evidence: (id: string, result: Side | number): string =>
    typeof result === 'number'
      ? `${RUN} measured ${id} ${result}`
      : `${RUN} ${result === 'good' ? 'passed' : 'failed'} ${id}`,
  timedOut: (id: string): string => `${RUN} timed-out ${id}`,
  confidence: (probability: number): string => `${RUN} confidence ${probability}`,
  ended: (count: number): string => `${RUN} ended on ${plural(count, 'commit')}`,
};

/** A flaky or metric run's lines as they were before it drew its conclusion. */
export function linesBeforeConclusion({ lines }: LogStep): string[] {
  const end = lines.findIndex((line) => line.startsWith(`${RUN} confidence `));
  return end < 0 ? lines : lines.slice(0, end);
}

/** A plain run's lines as a flaky run would have written them: only a skip is a mark. */
export function linesAsEvidence(
  { lines, marks, evidence, timedOut }: LogStep,
  verdictOf: (term: string) => Verdict | undefined,
): string[] {
  const results = marks.flatMap(({ term, id }) => {
    const verdict = verdictOf(term);
    return verdict && verdict !== 'skip' ? { id, result: verdict } : [];
  });
  const skips = marks.filter(({ term }) => term === 'skip').length;
  return [
    ...[...evidence, ...results].map(({ id, result }) => RUN_NOTES.evidence(id, result)),
    ...timedOut.map(RUN_NOTES.timedOut),
    ...(skips > 0 ? [`${RUN} ${plural(skips, 'mark')}`] : []),
    ...lines.filter((line) => markIn(line)?.term === 'skip'),
  ];
}

/** The log of a session that goes on beyond first parents. Its start says so too, for a replay. */
export function leavingFirstParents(steps: readonly LogStep[]): string[] {
  const lines = steps.flatMap((step) => step.lines);
  return [
    ...lines.map((line) => (START.test(line) ? line.replace(FIRST_PARENT, '') : line)),
    LEFT_FIRST_PARENTS,
  ];
}

/** The log without its steps from `start` on. */
export function linesBefore(steps: readonly LogStep[], start: number): string[] {
  const lines = steps.slice(0, start).flatMap((step) => step.lines);
  if (!leavesFirstParents(steps[start])) return lines;
  return lines.map((line) => line.replace(START, `$&${FIRST_PARENT}`));
}

export function leavesFirstParents({ lines }: LogStep): boolean {
  return lines[0] === LEFT_FIRST_PARENTS;
}

/** The start's marks as a step of their own, to follow a start line that names no commits. */
export function startMarkLines({ lines, marks }: LogStep): string[] {
  if (marks.length === 0) return [];
  const pairs = lines.flatMap((line) => {
    const mark = markIn(line);
    return mark ? [line, `git bisect ${mark.term} ${mark.id}`] : [];
  });
  return [`# amalgam: ${plural(marks.length, 'mark')}`, ...pairs];
}

/** The line with another word for its term, if it has one. */
export function withTerm(line: string, spell: (term: string) => string): string {
  const term = markIn(line)?.term ?? RESULT.exec(line)?.[1];
  return term === undefined ? line : line.replace(` ${term}`, () => ` ${spell(term)}`);
}
