// Filters on what a commit says of itself: its author, date and message.
import type { CommitSet } from '../model/graph/commit-set.js';
import { parseInterval } from './dates.js';
import type { Call, RevsetFunction } from './declaration.js';
import { byFacts, byFiles, filter } from './filters.js';
import type { CommitFacts, Person } from './host.js';
import { compileRegex, textMatcher, type Matcher } from './patterns.js';

export function userOf({ name, email }: Person): string {
  return `${name} <${email}>`;
}

function factFunction(
  name: string,
  help: string,
  field: (facts: CommitFacts) => string,
): RevsetFunction {
  const run = (call: Call): Promise<CommitSet> => {
    const matches = textMatcher(call, 'i');
    return byFacts(call, (facts) => matches(field(facts)));
  };
  return filter(`${name}(text)`, help, run, 1);
}

async function anywhere(call: Call, matches: Matcher): Promise<CommitSet> {
  const found = await byFacts(
    call,
    ({ author, message }) => matches(message.trimEnd()) || matches(userOf(author)),
  );
  return found.or(await byFiles(call, call.within.minus(found), ({ path }) => matches(path)));
}

function date(call: Call): Promise<CommitSet> {
  const interval = parseInterval(call.text(0), new Date());
  if (!interval)
    throw call.fail(
      0,
      'this is not a date; write it like "2024-05-31", ">2 weeks ago", "2023 to 2024" or "-7"',
    );
  return byFacts(call, ({ author }) => author.time >= interval[0] && author.time <= interval[1]);
}

function mine(call: Call): Promise<CommitSet> {
  const email = call.host.userEmail()?.toLowerCase();
  if (email === undefined) throw call.fail(0, 'mine() needs user.email to be set');
  return byFacts(call, ({ author }) => author.email.toLowerCase() === email);
}

export const CONTENT_FUNCTIONS = [
  factFunction(
    'author',
    "the author's name or address contains the text, in any case",
    ({ author }) => userOf(author),
  ),
  factFunction('user', 'the same as author', ({ author }) => userOf(author)),
  factFunction('committer', 'the same, of the committer', ({ committer }) => userOf(committer)),
  filter('mine()', "the author's address is user.email", mine, 1),
  filter(
    'date(interval)',
    'the author date is in DATE, <DATE, >DATE, DATE to DATE, or the last -DAYS',
    date,
    1,
  ),
  factFunction('desc', 'the message contains the text, in any case', ({ message }) =>
    message.trimEnd(),
  ),
  filter(
    'keyword(text)',
    "the message, the author or a changed file's path contains the text, in any case",
    (call) => anywhere(call, textMatcher(call, 'i')),
    2,
  ),
  filter(
    'grep(regex)',
    'the same by a regular expression, where case counts',
    (call) => anywhere(call, compileRegex(call, call.text(0))),
    2,
  ),
];
