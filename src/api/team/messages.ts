// The messages of the tag branch's commits.
import type { BranchEntry } from '../../model/tag-branch/format.js';
import { plural, shortId, UNPRINTABLE } from '../../model/wording.js';

const LISTED = 50;

/** `notes` end the message, one a line. */
export function commitMessage(
  verb: string,
  entries: readonly BranchEntry[],
  notes: readonly string[] = [],
): string {
  const lines = entries
    .slice(0, LISTED)
    .map(({ name, target }) =>
      target ? `${name} at ${shortId(target.peeled)}` : `the removal of ${name}`,
    );
  if (entries.length > LISTED) lines.push(`and ${entries.length - LISTED} more`);
  const subject = `${verb} ${lines.length === 1 ? lines[0] : plural(entries.length, 'tag')}`;
  const doubts = entries
    .flatMap(({ name, doubt }) =>
      doubt ? [`Doubted: ${name}, which was at ${shortId(doubt.before.peeled)}`] : [],
    )
    .slice(0, LISTED);
  // `git log` would hand control characters in a name to the terminal.
  return [[subject], lines.length === 1 ? [] : lines, [...doubts, ...notes]]
    .map((paragraph) => paragraph.map((line) => line.replace(UNPRINTABLE, '?')).join('\n'))
    .filter(Boolean)
    .join('\n\n');
}
