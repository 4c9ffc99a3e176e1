import { START_OVER } from '../../api/bisect/commands.js';
import { subjectsIn, type BisectStatus } from '../../api/bisect/status.js';
import type { Session } from '../../adapter/session.js';
import { opposite } from '../../model/bisect-sets.js';
import { hint, plural, shortId } from '../../model/wording.js';
import { hintLines } from '../failure.js';

const BISECT = ['git', 'amalgam', 'bisect'];
const LISTED_CULPRITS = 20;

type Described = BisectStatus & { subjects: Map<string, string> };

export async function bisectLines(session: Session, status: BisectStatus): Promise<string[]> {
  return stateLines(
    { ...status, subjects: await subjectsIn(session, status) },
    session.refs.head.id,
  );
}

/** `head` is the commit that is checked out, to tell whether that is the one to test. */
function stateLines(status: Described, head: string | null): string[] {
  const { state, next, remaining, counts } = status;
  const seeking = status.seeking ?? 'bad';
  switch (state) {
    case 'idle':
      return ['no bisection is in progress'];
    case 'waiting': {
      const lacking = (['bad', 'good'] as const).filter((side) => counts[side] === 0);
      return [
        `waiting for a ${lacking.join(' and a ')} commit: mark one with git amalgam bisect ${lacking[0]} REV`,
      ];
    }
    case 'testing':
      return [
        `seeking the first ${seeking} commit: ${plural(remaining, 'commit')} left, about ${plural(Math.ceil(Math.log2(remaining)), 'test')}`,
        `${next === head ? 'now' : 'next'} to test: ${commitText(status, next ?? '')}`,
      ];
    case 'inconsistent':
      return [
        'the marks contradict each other: good comes both before and after bad',
        ...hintLines([
          hint('to see them', ['git', 'amalgam', 'log', '--graph', 'bisect(good) or bisect(bad)']),
          START_OVER,
        ]),
      ];
    case 'unrelated':
      return [
        'the good and the bad commits are unrelated: neither descends from the other',
        ...(status.extension === null
          ? ['no commit that is left could tell more', ...hintLines([START_OVER])]
          : goOn(status, head)),
      ];
    default:
      return endingLines(status, head);
  }
}

function commitText({ subjects }: Described, id: string): string {
  return `${shortId(id)} ${subjects.get(id)}`;
}

function endingLines(status: Described, head: string | null): string[] {
  const { state, culprits, unchecked, extension } = status;
  const seeking = status.seeking ?? 'bad';
  const listed = culprits.slice(0, LISTED_CULPRITS).map((id) => `  ${commitText(status, id)}`);
  if (culprits.length > LISTED_CULPRITS)
    listed.push(`  and ${culprits.length - LISTED_CULPRITS} more`);
  const lines =
    state === 'found'
      ? [
          `the first ${seeking} commit ${unchecked > 0 ? 'so far ' : ''}is ${commitText(status, culprits[0])}`,
        ]
      : [
          `only skipped commits are left; the first ${seeking} commit is one of these ${culprits.length}:`,
          ...listed,
        ];
  if (status.blamesMerge) {
    lines.push(
      `it is a merge whose parents are all ${opposite(seeking)}, so the merge itself made the difference`,
    );
  }
  if (unchecked > 0) {
    const why = extension === null ? 'could not be tested' : 'is unchecked';
    lines.push(
      `a merged side branch ${why}: the real culprit may be among its ${plural(unchecked, 'commit')}`,
    );
  }
  if (extension !== null) return [...lines, ...goOn(status, head)];
  const isOpen = state === 'ambiguous' || unchecked > 0;
  const hints = [
    ...(isOpen
      ? [
          hint('to see what could be tested by other means', [
            'git',
            'amalgam',
            'log',
            'bisect(suspects)',
          ]),
        ]
      : []),
    hint('to end the session', [...BISECT, 'reset']),
  ];
  return [...lines, ...hintLines(hints)];
}

function goOn(status: Described, head: string | null): string[] {
  const { extension, extendTo } = status;
  if (extension !== null && extension === head)
    return [`now to test: ${commitText(status, extension)}`];
  const purpose =
    extendTo === null
      ? 'to go on among the suspects'
      : `to go on from the common ancestor ${shortId(extendTo)}`;
  return hintLines([hint(purpose, [...BISECT, 'extend'])]);
}

export function countLines({ state, counts }: BisectStatus): string[] {
  if (state === 'idle') return [];
  const sizes = Object.entries(counts).map(([name, size]) => `${name} ${size}`);
  return [`marks: ${sizes.slice(0, 4).join(', ')}`, `sets:  ${sizes.slice(4).join(', ')}`];
}
