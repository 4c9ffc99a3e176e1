import fc from 'fast-check';
import t from 'tap';
import { parseMapFile, translateHgTags } from '../../dist/model/tags/hgtags.js';
import {
  fileClaim,
  mergeTagFiles,
  parseTagFile,
  REMOVED,
  resolveTag,
} from '../../dist/model/index.js';
import { freshTag, onTopOf, refClaims } from '../../dist/model/tags/ref-history.js';
import { appendLines } from '../../dist/model/tags/tag-file.js';
import { TagNames } from '../../dist/model/tags/tag-names.js';
import { valuesToSettle } from '../../dist/model/tags/tag-rule.js';
import { ROUNDS, SEED } from '../support/random.js';

const [A, B, C] = ['a', 'b', 'c'].map((digit) => digit.repeat(40));
const value = fc.constantFrom(A, B, C, REMOVED);
const history = fc.array(value, { minLength: 1, maxLength: 5 });
const histories = fc.array(history, { minLength: 1, maxLength: 5 });
const liveOf = (...lists) => resolveTag(lists.map(fileClaim)).live;
const fileOf = (values, name = 'v') => Buffer.from(values.map((id) => `${id} ${name}\n`).join(''));
const valuesOf = (content, name = 'v') => parseTagFile(content).tags.get(name)?.values ?? [];

function holds(name, ...rest) {
  t.doesNotThrow(
    () => fc.assert(fc.property(...rest), { seed: SEED, numRuns: 1000 * ROUNDS }),
    name,
  );
}

t.test('the rule', async (t) => {
  t.strictSame(liveOf([A, B, C], [A]), [C], 'the longer history wins');
  t.strictSame(liveOf([A], [A, B, C]), [C], 'in either order');
  t.strictSame(liveOf([A, B, A]), [A], 'a tag may move back');
  t.strictSame(liveOf([A, B], [A, B, A]), [A], 'and that outranks the move');
  t.hasStrict(
    resolveTag([[B], [A]].map(fileClaim)),
    { status: 'conflict', value: B, live: [A, B] },
    'in a conflict the first value is shown',
  );
  t.hasStrict(
    resolveTag(
      [
        [A, B],
        [B, A],
      ].map(fileClaim),
    ),
    { status: 'conflict', live: [A, B] },
    'a tie',
  );
  t.strictSame(
    resolveTag(
      [
        [A, B],
        [B, C],
        [C, A],
      ].map(fileClaim),
    ),
    {
      status: 'conflict',
      value: B,
      live: [],
      obsolete: [A, B, C],
    },
    'a circle leaves no value live',
  );
  t.hasStrict(
    resolveTag([fileClaim([A, REMOVED])]),
    { status: 'removed', obsolete: [A] },
    'a removal makes the commit obsolete',
  );
  const ref = (...values) => ({ ...fileClaim([REMOVED, ...values]), kind: 'ref' });
  t.strictSame(
    resolveTag([fileClaim([A, B]), ref(A, B, A, B, A)]).live,
    [B],
    'a file outranks a ref',
  );
  t.strictSame(
    resolveTag([ref(A, B), ref(C, A, B, C, A)]).live,
    [A],
    'the ref with more moves wins',
  );
  t.strictSame(resolveTag([ref(A), ref(A, REMOVED)]).live, [REMOVED], 'a removal replaces a ref');
});

holds('live values match a naive rule, in any order of heads', histories, (lists) => {
  const has = (list, other) => list.slice(0, -1).includes(other.at(-1));
  const beats = (a, b) => a.at(-1) !== b.at(-1) && has(a, b) && (!has(b, a) || a.length > b.length);
  const standing = lists.filter((list) => !lists.some((other) => beats(other, list)));
  const expected = [...new Set(standing.map((list) => list.at(-1)))].sort().join();
  return [lists, lists.toReversed(), lists.toSorted()].every(
    (order) => liveOf(...order).join() === expected,
  );
});

holds(
  'settling leaves one live value, and a second time adds nothing',
  histories,
  value,
  ([own, ...others], wanted) => {
    const settled = [...own, ...valuesToSettle(own, wanted, [own, ...others].map(fileClaim))];
    const again = valuesToSettle(settled, wanted, [settled, ...others].map(fileClaim));
    return liveOf(settled, ...others).join() === wanted && again.length === 0;
  },
);

holds(
  'a settled file merges cleanly with the head that it overruled',
  history,
  history,
  history,
  value,
  (base, mine, theirs, wanted) => {
    const [ours, other] = [
      [...base, ...mine],
      [...base, ...theirs],
    ];
    const settled = [...ours, ...valuesToSettle(ours, wanted, [ours, other].map(fileClaim))];
    const merged = mergeTagFiles(fileOf(base), fileOf(settled), fileOf(other));
    return merged.conflicts.length === 0 && valuesOf(merged.content).at(-1) === wanted;
  },
);

holds(
  'a merge keeps both histories in order',
  history,
  fc.array(value),
  fc.array(value),
  (base, mine, theirs) => {
    const [ours, other] = [
      [...base, ...mine],
      [...base, ...theirs],
    ];
    const { content, conflicts } = mergeTagFiles(fileOf(base), fileOf(ours), fileOf(other));
    const merged = valuesOf(content);
    const isWithin = (part) =>
      merged.reduce((at, id) => at + (part[at] === id ? 1 : 0), 0) === part.length;
    const mayConflict = mine.length > 0 && theirs.length > 0 && mine.at(-1) !== theirs.at(-1);
    return isWithin(ours) && isWithin(other) && (mayConflict || conflicts.length === 0);
  },
);

t.test('merging', async (t) => {
  const merge = (...texts) => {
    const { content, conflicts } = mergeTagFiles(...texts.map((text) => Buffer.from(text)));
    return [Buffer.from(content).toString(), conflicts];
  };
  t.strictSame(
    merge('', `${A} x\r\n`, `${B} y\n${C} z\n`),
    [`${A} x\r\n${B} y\r\n${C} z\r\n`, []],
    'their lines are added in our style',
  );
  t.strictSame(
    merge(`${A} x\n`, `${A} x\n${B} y\n`, ''),
    [`${B} y\n`, []],
    'a revert on their side',
  );
  t.strictSame(
    merge('', `${A} x\n`, 'a note\n'),
    [`${A} x\na note\n`, []],
    'unreadable lines are kept',
  );
  t.strictSame(
    merge('', `${A} x\n`, `${B} x\n`),
    [`${A} x\n${B} x\n<<<<<<< ours\n${A} x\n=======\n${B} x\n>>>>>>> theirs\n`, ['x']],
    'one tag set twice gets markers',
  );
});

t.test('files as people save them read alike, and take new lines', async (t) => {
  const clean = `${A} v1\n${B} caf\u00e9 2\n${REMOVED} v1\n`;
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const variants = {
    CRLF: clean.replaceAll('\n', '\r\n'),
    CR: clean.replaceAll('\n', '\r'),
    'byte-order mark': `\ufeff${clean}`,
    'UTF-16LE': utf16(`\ufeff${clean.replaceAll('\n', '\r\n')}`),
    'UTF-16BE': utf16(`\ufeff${clean}`).swap16(),
    'UTF-16 without a mark or a final newline': utf16(clean.trimEnd()),
    tabs: clean.replace(/^(\w+) /gm, '$1\t'),
    'blank lines and trailing spaces': `\n${clean.replaceAll('\n', '  \n\n')}`,
    'upper case': clean.replace(/^\w+/gm, (id) => id.toUpperCase()),
    'no final newline': clean.trimEnd(),
  };
  for (const [name, content] of Object.entries(variants)) {
    const bytes = Buffer.from(content);
    const grown = Buffer.from(appendLines(bytes, [`${C} v1`]));
    const { tags, problems } = parseTagFile(grown);
    const read = [...tags].map(([tag, { values }]) => [tag, values]);
    t.strictSame(
      [read, problems],
      [
        [
          ['v1', [A, REMOVED, C]],
          ['caf\u00e9 2', [B]],
        ],
        [],
      ],
      name,
    );
    t.ok(grown.subarray(0, bytes.length).equals(bytes), `${name}: the old bytes stay`);
  }
});

t.test('a bad line names its cause, and the others count', async (t) => {
  const text = `<<<<<<< HEAD\n${A} v1\nabc1234 short\n${B}\n${B} caf\xe9\nhello there\n`;
  const { tags, problems } = parseTagFile(Buffer.from(text, 'latin1'));
  t.strictSame([...tags.keys()], ['v1'], 'the good line counts');
  t.matchStrict(
    problems,
    [
      { line: 1, message: /conflict marker/ },
      { line: 3, message: /7 digits/ },
      { line: 4, message: /name is missing/ },
      { line: 5, message: /not UTF-8/ },
      { line: 6, message: /not of the form/ },
    ],
    'each bad one has its cause',
  );
  t.throws(
    () => parseTagFile(new Uint8Array(17 << 20)),
    { code: 'limit-exceeded' },
    'a huge file is refused',
  );
});

t.test('moves before the last agreement are settled', async (t) => {
  const step = (run, id, how) => ({ run, time: run, value: id, how });
  const live = (local, remote) =>
    resolveTag(Object.values(refClaims(local, remote)).filter(Boolean)).live;
  const thereAndBack = [step(1, A, 'fetch'), step(2, B, 'fetch'), step(3, A, 'fetch')];
  t.strictSame(
    live([step(1, A, 'fetch'), step(4, B, 'set')], thereAndBack),
    [B],
    'my move on top of theirs',
  );
  const triedAndUndone = [step(1, A, 'fetch'), step(2, B, 'set'), step(3, A, 'set')];
  t.strictSame(
    live(triedAndUndone, [step(1, A, 'fetch'), step(4, B, 'fetch')]),
    [B],
    'their move on top of mine',
  );
  const fetchedAgain = [step(1, A, 'fetch'), step(3, REMOVED, 'set'), step(4, A, 'fetch')];
  t.strictSame(
    live(fetchedAgain, [step(1, A, 'fetch'), step(2, REMOVED, 'asked')]),
    [REMOVED],
    'a fetch from a stale fork',
  );
});

const events = fc.array(fc.record({ value, how: fc.constantFrom('set', 'fetch', 'asked') }), {
  maxLength: 8,
});
const sidesOf = (list) => {
  const steps = list.map((event, run) => ({ ...event, run, time: 0, byHand: event.how === 'set' }));
  return [steps.filter(({ how }) => how !== 'asked'), steps.filter(({ how }) => how === 'asked')];
};

holds('a tag is fresh when it was set after it was last seen on the remote', events, (list) => {
  const set = list.findLastIndex(({ how }) => how !== 'asked');
  const seen = list.findLastIndex(
    (event) => event.how === 'asked' && event.value === list[set]?.value,
  );
  const expected = list[set]?.how === 'set' && list[set].value !== REMOVED && set > seen;
  return (freshTag(...sidesOf(list)) !== undefined) === expected;
});

holds('a tag on top of the remote is the only live one', events, (list) => {
  const { local, remote } = refClaims(...sidesOf(list));
  if (!local || !remote) return true;
  return resolveTag(Object.values(onTopOf(local, remote, []))).live.join() === local.value;
});

t.test('kinds of name', async (t) => {
  const names = new TagNames({
    floating: ['v1', 'pkg-*', 'both*', 'v{2', '*?'.repeat(30)],
    fixed: ['v*', 'pkg-*.*.*', 'both*'],
    retired: ['*9'],
  });
  t.strictSame(
    ['v1', 'v1.0', 'pkg-1', 'pkg-1.2.3', 'both', 'v9', 'other'].map((name) => names.kindOf(name)),
    ['floating', 'fixed', 'floating', 'fixed', 'fixed', 'retired', 'ordinary'],
    'retired wins, then the fuller glob, then fixed',
  );
  t.equal(names.warnings(() => []).length, 1, 'an open brace gets a warning');
});

t.test('translating a .hgtags', async (t) => {
  const [h1, h2, h3] = ['1', '2', '3'].map((digit) => digit.repeat(40));
  const hg = parseTagFile(
    `${h1} v1\n${h1} v1\n${h2} v1\n${h3} gone\n${REMOVED} gone\n${h3} lost\n`,
  );
  const byName = translateHgTags(hg, new Map(), (name) => ({ v1: B })[name]);
  t.strictSame(
    [...byName.tags],
    [
      ['v1', [B]],
      ['gone', [REMOVED]],
    ],
    'a Git tag stands for the last value',
  );
  t.strictSame(
    byName.untranslated.filter(({ isLast }) => isLast).map(({ name }) => name),
    ['lost'],
    'a name with no tag is left out',
  );
  const map = parseMapFile(Buffer.from(`${A} ${h1}\n${B} ${h2}\n${C} ${h3}\n`));
  t.strictSame(
    [...translateHgTags(hg, map, () => undefined).tags],
    [
      ['v1', [A, B]],
      ['gone', [C, REMOVED]],
      ['lost', [C]],
    ],
    'a map translates every value',
  );
  t.throws(
    () => parseMapFile(Buffer.from('\nnonsense\n')),
    /line 2/,
    'a bad line of the map is named',
  );
});
