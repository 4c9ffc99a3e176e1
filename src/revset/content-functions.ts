import { decodeBytes } from '../model/bytes.js';
import { inBatches, unique } from '../model/collections.js';
import type { CommitSet } from '../model/commit-set.js';
import { parseInterval } from './dates.js';
import { CONTENT_COST, declare, type Call, type RevsetFunction } from './declaration.js';
import { fileSelector } from './file-patterns.js';
import { FileHistory } from './follow.js';
import type { ChangedFile, CommitFacts, Person } from './host.js';
import { compileRegex, textMatcher, type Matcher } from './patterns.js';

export const COMMIT_BATCH = 20_000;
const CHANGES_BATCH = 2000;
const BLOB_BATCH = 500;
/** Git takes a file for binary if there is a zero byte this early in it. */
const BINARY_PROBE = 8000;

export function userOf({ name, email }: Person): string {
  return `${name} <${email}>`;
}

function filter(
  signature: string,
  help: string,
  run: RevsetFunction['run'],
  cost: number,
): RevsetFunction {
  return declare('content', signature, help, run, { cost, role: 'filter' });
}

async function filterBy<T>(
  set: CommitSet,
  batchSize: number,
  read: (commits: number[]) => Promise<T[]>,
  test: (item: T) => boolean,
): Promise<CommitSet> {
  const matching = set.minus(set);
  for (const batch of inBatches([...set.toArray()], batchSize)) {
    (await read(batch)).forEach((item, i) => test(item) && matching.add(batch[i]));
  }
  return matching;
}

function byFacts(
  { host, within }: Call,
  test: (facts: CommitFacts) => boolean,
): Promise<CommitSet> {
  return filterBy(within, COMMIT_BATCH, (batch) => host.commits(batch), test);
}

function byFiles(
  { host }: Call,
  set: CommitSet,
  test: (file: ChangedFile) => boolean,
  under = '',
): Promise<CommitSet> {
  return filterBy(
    set,
    CHANGES_BATCH,
    (batch) => host.changes(batch, under === '' ? [] : [under]),
    (files) => files.some(test),
  );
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

function fileFunction(
  name: string,
  verb: string,
  test: (file: ChangedFile) => boolean,
): RevsetFunction {
  const run = (call: Call): Promise<CommitSet> => {
    const { matches, under } = fileSelector(call);
    return byFiles(call, call.within, (file) => test(file) && matches(file.path), under);
  };
  return filter(`${name}(pattern)`, `commits that ${verb} a matching file`, run, 2);
}

async function anywhere(call: Call, matches: Matcher): Promise<CommitSet> {
  const found = await byFacts(
    call,
    ({ author, message }) => matches(message.trimEnd()) || matches(userOf(author)),
  );
  return found.or(await byFiles(call, call.within.minus(found), ({ path }) => matches(path)));
}

/** A change counts when a file's matching lines are not the same afterwards. */
async function diffContains(call: Call): Promise<CommitSet> {
  const matches = textMatcher(call, '');
  const matchingLines = await call.kept(() =>
    Promise.resolve(new Map<string | null, string>([[null, '']])),
  );
  const read = async (commits: number[]): Promise<ChangedFile[][]> => {
    const changes = (await call.host.changes(commits)).map((files) =>
      files.filter((file) => !file.isSubmodule),
    );
    const blobs = unique(changes.flat().flatMap(({ before, after }) => [before, after]));
    const unread = blobs.filter((id): id is string => !matchingLines.has(id));
    for (const batch of inBatches(unread, BLOB_BATCH)) {
      (await call.host.blobs(batch)).forEach((bytes, i) => {
        const isBinary = bytes.subarray(0, BINARY_PROBE).includes(0);
        const lines = isBinary ? [] : decodeBytes(bytes).split('\n').filter(matches);
        matchingLines.set(batch[i], lines.join('\n'));
      });
    }
    return changes;
  };
  return filterBy(call.within, CHANGES_BATCH, read, (files) =>
    files.some(({ before, after }) => matchingLines.get(before) !== matchingLines.get(after)),
  );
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

function contains(call: Call): Promise<CommitSet> {
  const selector = fileSelector(call);
  return filterBy(
    call.within,
    CHANGES_BATCH,
    (batch) => call.host.haveFile(batch, selector),
    Boolean,
  );
}

async function empty(call: Call): Promise<CommitSet> {
  return call.within.minus(await byFiles(call, call.within, () => true));
}

async function follow(call: Call): Promise<CommitSet> {
  const { host, dag } = call;
  const among = await call.kept(async () => {
    const starts = call.has(1)
      ? await call.set(1)
      : call.commitsOf(host.workingParents.slice(0, 1));
    if (!call.has(0) || starts.isEmpty()) {
      const ancestors = dag.ancestors(starts);
      return (commits: CommitSet) => Promise.resolve(ancestors.and(commits));
    }
    const history = await FileHistory.of(host, fileSelector(call), starts);
    if (history) return (commits: CommitSet) => history.among(commits);
    const place = call.has(1) ? 'the startrev' : 'HEAD';
    const advice = 'file() finds the commits of a file that is gone';
    throw call.fail(0, `no file in ${place} matches "${call.text(0)}"; ${advice}`, 'unknown-name');
  });
  return among(call.within);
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
  fileFunction('file', 'touch', () => true),
  fileFunction('adds', 'add', ({ before }) => before === null),
  fileFunction('modifies', 'change', ({ before, after }) => before !== null && after !== null),
  fileFunction('removes', 'remove', ({ after }) => after === null),
  filter(
    'follow(file?, startrev?)',
    'the history of the matching files of HEAD or startrev, across renames; alone, ::HEAD',
    follow,
    2,
  ),
  filter('contains(pattern)', 'commits that have a matching file, touched or not', contains, 2),
  filter('empty()', 'commits that touch no file, which includes most merges', empty, 2),
  filter(
    'diffcontains(text)',
    'commits that add or remove a line with the text',
    diffContains,
    CONTENT_COST,
  ),
];
