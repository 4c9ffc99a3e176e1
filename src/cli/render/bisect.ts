import type { Session } from '../../adapter/session.js';
import { START_OVER, UNDO } from '../../api/bisect/commands.js';
import { describe, LISTED_COMMITS, type Description } from '../../api/bisect/describe.js';
import type { Progress } from '../../api/bisect/noisy-strategy.js';
import type { BisectStatus } from '../../api/bisect/status.js';
import { opposite, type Side } from '../../model/bisect/sets.js';
import { groupBy } from '../../model/collections.js';
import { hint, plural, shortId } from '../../model/wording.js';
import type { Invocation } from '../command.js';
import { hintLines } from '../failure.js';
import { levelsLine, plotLines } from './bisect-metric.js';

const BISECT = ['git', 'amalgam', 'bisect'];
const LOG = ['git', 'amalgam', 'log'];
const LISTED_FILES = 10;
const BAR_WIDTH = 20;

export async function reportBisection(
  call: Invocation,
  session: Session,
  status: BisectStatus,
): Promise<void> {
  const lines = call.has('json') ? [] : await bisectLines(session, status);
  call.report(status, () => lines);
}

export async function bisectLines(session: Session, status: BisectStatus): Promise<string[]> {
  const described = await describe(session, status);
  const lines = [...changeLines(described), ...stateLines(described), ...putBackLines(status)];
  const isHint = (line: string): boolean => line.startsWith('hint: ');
  return [...lines.filter((line) => !isHint(line)), ...lines.filter(isHint)];
}

export function suspectsLine({ tests, suspects }: Progress): string {
  const listed = suspects.map(({ id, probability }) => `${shortId(id)} ${percent(probability)}`);
  return `after ${plural(tests, 'test')}, the leading suspects: ${listed.join(', ')}`;
}

/** What the command has just marked or taken back. */
function changeLines(status: Description): string[] {
  const { marked = [], undone, words } = status;
  const lines = [...groupBy(undone ?? marked, ({ verdict }) => verdict)].map(([verdict, marks]) => {
    const what =
      marks.length === 1 ? commitText(status, marks[0].id) : plural(marks.length, 'commit');
    return `${undone ? 'no longer marked' : 'marked'} ${words[verdict]}: ${what}`;
  });
  return undone?.length === 0 ? ['took back the last command, which had changed no mark'] : lines;
}

function putBackLines({ putBack }: BisectStatus): string[] {
  if (!putBack) return [];
  const files = withRest(putBack.files.slice(0, LISTED_FILES), putBack.files.length);
  return [
    `changed during the tests, and put back: ${files.join(', ')}`,
    `those changes are kept in ${putBack.keptIn}`,
  ];
}

function metricLines({ metric, measured, seeking, culprits, words }: Description): string[] {
  if (!metric) return [];
  return [levelsLine(metric, seeking ?? 'bad', words), ...plotLines(measured, metric, culprits)];
}

function stateLines(status: Description): string[] {
  const { state, counts, words } = status;
  switch (state) {
    case 'idle':
      return ['no bisection is in progress'];
    case 'waiting': {
      const lacking = (['bad', 'good'] as const)
        .filter((side) => counts[side] === 0)
        .map((side) => words[side]);
      const wanted = lacking.map((word) => `${/^[aeiou]/.test(word) ? 'an' : 'a'} ${word}`);
      return [
        `waiting for ${wanted.join(' and ')} commit: mark one with git amalgam bisect ${lacking[0]} REV`,
      ];
    }
    case 'testing':
      return [...metricLines(status), ...testingLines(status)];
    case 'inconsistent':
      return contradictionLines(status);
    case 'unrelated':
      return [
        `the ${words.good} and the ${words.bad} commits are unrelated: neither descends from the other`,
        ...(status.extension === null
          ? ['no commit that is left could tell more', ...hintLines([START_OVER])]
          : goOn(status)),
      ];
    default:
      return endingLines(status);
  }
}

function testingLines(status: Description): string[] {
  const { next, here, remaining, initial, counts, words, stretch } = status;
  const done = initial > 1 ? 1 - Math.log(remaining) / Math.log(initial) : 0;
  const bar = '#'.repeat(Math.floor(done * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
  const marks = (['good', 'bad', 'skip'] as const)
    .filter((verdict) => counts[verdict] > 0)
    .map((verdict) => `${counts[verdict]} ${words[verdict]}`);
  const tests = Math.max(1, Math.ceil(Math.log2(remaining)));
  return [
    `seeking the first ${words[status.seeking ?? 'bad']} commit: ${plural(remaining, 'commit')} left, about ${plural(tests, 'test')}`,
    `[${bar}] ${Math.floor(100 * done)}%, with ${marks.join(', ')}`,
    `${next === here ? 'now' : 'next'} to test: ${commitText(status, next ?? '')}`,
    ...(next === here || here === null
      ? []
      : [
          `checked out now: ${commitText(status, here)}`,
          `a plain "${words.good}" or "${words.bad}" would mark ${shortId(here)}`,
        ]),
    ...hintLines(
      stretch
        ? [
            hint('to skip their neighbours too, which may be broken as well', [
              ...BISECT,
              'skip',
              stretch.map(shortId).join('::'),
            ]),
          ]
        : [],
    ),
  ];
}

function contradictionLines(status: Description): string[] {
  const { disputed, alike, words } = status;
  if (disputed) {
    const { id, verdict } = disputed;
    return [
      `no culprit: ${commitText(status, id)} is marked ${words[opposite(verdict)]}, but the test says ${words[verdict]}`,
      `either the test or that mark is wrong, so the run has taken back its own marks`,
      'if the test fails only some of the time, run it with --flaky',
    ];
  }
  if (alike) {
    const { metric } = status;
    if (alike.skippedEnds)
      return [
        `no culprit: the commits that could be tested don't differ in ${plural(alike.tests, 'test')}`,
        ...alike.skippedEnds.map(
          (id) =>
            `the end ${shortId(id)} was skipped, so the change may be there, or in skipped commits beside it`,
        ),
      ];
    const seen = metric
      ? levelsLine(metric, 'bad', words, false)
      : `${alike.failures} of them failed, and no more often at the ${words.bad} end`;
    return [
      `no culprit: the two ends don't differ in ${plural(alike.tests, 'test')}`,
      ...(metric || alike.failures > 0 ? [seen] : []),
    ];
  }
  return [
    `the marks contradict each other: ${words.good} comes both before and after ${words.bad}`,
    ...hintLines([
      hint('to see them', [...LOG, '--graph', 'bisect(good) or bisect(bad)']),
      UNDO,
      START_OVER,
    ]),
  ];
}

function endingLines(status: Description): string[] {
  const { state, culprits, unchecked, extension, confidence, words } = status;
  const seeking = status.seeking ?? 'bad';
  const listed = culprits.slice(0, LISTED_COMMITS).map((id) => commitText(status, id));
  const lines =
    state === 'found'
      ? culpritLines(status, seeking)
      : [
          `only skipped commits are left; the first ${words[seeking]} commit is one of these ${culprits.length}:`,
          ...withRest(listed, culprits.length).map((line) => `  ${line}`),
        ];
  if (culprits.some((id) => status.timedOut?.includes(id)))
    lines.push(`${state === 'found' ? 'its test' : 'a test among these'} timed out`);
  lines.push(...metricLines(status));
  if (confidence !== undefined) lines.push(`confidence: ${percent(confidence)}`);
  if (seeking === 'good' && state === 'found' && unchecked === 0 && !status.metric)
    lines.push(`that is the fix, which the ${words.bad} commits lack; the bug itself is older`);
  if (unchecked > 0) {
    const why = extension === null ? 'could not be tested' : 'is unchecked';
    lines.push(
      `a merged side branch ${why}: the real culprit may be among its ${plural(unchecked, 'commit')}`,
    );
  }
  if (status.withinMerge) {
    const merged = plural(status.withinMerge, 'commit');
    lines.push(
      `only first parents were searched; the change may be in one of the ${merged} merged here`,
    );
  } else if (extension !== null) return [...lines, ...goOn(status)];
  const isOpen = state === 'ambiguous' || unchecked > 0;
  const hints = [
    ...(status.withinMerge ? [hint('to go on inside the merge', [...BISECT, 'extend'])] : []),
    ...(isOpen
      ? [hint('to see what could be tested by other means', [...LOG, 'bisect(suspects)'])]
      : []),
    hint('to end the session', [...BISECT, 'reset']),
  ];
  return [...lines, ...hintLines(hints)];
}

function culpritLines(status: Description, seeking: Side): string[] {
  const { culprit, culprits, unchecked, words } = status;
  const heading = `the first ${words[seeking]} commit ${unchecked > 0 ? 'so far ' : ''}is ${commitText(status, culprits[0])}`;
  const merge = `it is a merge whose parents are all ${words[opposite(seeking)]}, so the merge itself made the difference`;
  if (!culprit) return [heading];
  const { author, date, files } = culprit;
  return [
    heading,
    ...(status.blamesMerge ? [merge] : []),
    `  author: ${author.name} <${author.email}>`,
    `  date:   ${date.replace(/T(.{8})/, ' $1 ')}`,
    ...withRest(files.slice(0, LISTED_FILES), files.length).map(
      (file, i) => `  ${i === 0 ? 'files: ' : '       '} ${file}`,
    ),
  ];
}

function goOn(status: Description): string[] {
  const { extension, extendTo, here } = status;
  if (extension !== null && extension === here)
    return [`now to test: ${commitText(status, extension)}`];
  const purpose =
    extendTo === null
      ? 'to go on among the suspects'
      : `to go on from the common ancestor ${shortId(extendTo)}`;
  return hintLines([hint(purpose, [...BISECT, 'extend'])]);
}

function commitText({ subjects }: Description, id: string): string {
  return `${shortId(id)} ${subjects.get(id) ?? ''}`;
}

function withRest(shown: string[], total: number): string[] {
  return total > shown.length ? [...shown, `and ${total - shown.length} more`] : shown;
}

/** Rounded down, so that it never claims certainty. */
function percent(probability: number): string {
  return `${Math.min(99.9, Math.floor(1000 * probability) / 10).toFixed(1)}%`;
}
