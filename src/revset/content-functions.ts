// Filters on what a commit says of itself: its author, date and message.
import type { CommitSet } from '../model/graph/commit-set.js';
import { parseInterval } from './dates.js';
import { COST, type Call, type Declaration, type Declarations } from './declaration.js';
import { byFacts, byFiles } from './filters.js';
import type { CommitFacts, Person } from './host.js';
import { compileRegex, textMatcher, type Matcher } from './patterns.js';

const userOf = ({ name, email }: Person): string => `${name} <${email}>`;
export const authorOf = ({ author }: CommitFacts): string => userOf(author);
export const committerOf = ({ committer }: CommitFacts): string => userOf(committer);
export const messageOf = ({ message }: CommitFacts): string => message.trimEnd();

function containing(help: string, field: (facts: CommitFacts) => string): Declaration {
  const run = (call: Call): Promise<CommitSet> => {
    const matches = textMatcher(call, 'i');
    return byFacts(call, (facts) => matches(field(facts)));
  };
  return { help, run, cost: COST.commits };
}

async function anywhere(call: Call, matches: Matcher): Promise<CommitSet> {
  const found = await byFacts(
    call,
    (facts) => matches(messageOf(facts)) || matches(authorOf(facts)),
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

export const CONTENT_FUNCTIONS: Declarations = {
  'author(text)': containing(
    "the author's name or address contains the text, in any case",
    authorOf,
  ),
  'user(text)': containing('the same as author', authorOf),
  'committer(text)': containing('the same, of the committer', committerOf),
  'mine()': { help: "the author's address is user.email", run: mine, cost: COST.commits },
  'date(interval)': {
    help: 'the author date is in DATE, <DATE, >DATE, DATE to DATE, or the last -DAYS',
    run: date,
    cost: COST.commits,
  },
  'desc(text)': containing('the message contains the text, in any case', messageOf),
  'keyword(text)': {
    help: "the message, the author or a changed file's path contains the text, in any case",
    run: (call) => anywhere(call, textMatcher(call, 'i')),
    cost: COST.trees,
  },
  'grep(regex)': {
    help: 'the same by a regular expression, where case counts',
    run: (call) => anywhere(call, compileRegex(call, call.text(0))),
    cost: COST.trees,
  },
};
