// Globs, and what a setting that declares tag names is taken to mean.
import fc from 'fast-check';
import t from 'tap';
import { globMatcher } from '../../dist/model/glob.js';
import { globsIn, TagNames } from '../../dist/model/tags/tag-names.js';
import { team } from '../support/tags.js';

const AS_REGEX = {
  paths: { '*': '[^/]*', '?': '[^/]' },
  text: { '*': '.*', '?': '.' },
  both: { '**': '.*', '**/': '(.*/)?', '[!a]': '[^a]', '{': '(', ',': '|', '}': ')' },
};

t.test('a glob matches what the regular expression for it does', async (t) => {
  // Each wildcard ends in a letter, so that no two of them read as a third.
  const part = fc.constantFrom(
    ...[['a'], ['b'], ['/'], ['?'], ['[a-b]'], ['[!a]'], ['*', 'a'], ['**', 'b'], ['**/']],
    ['{', 'a', ',', ',', 'b', '*', '}'],
    ['{', '*', 'b', ',', '{', '/', ',', '?', '}', '}'],
  );
  const name = fc.string({ unit: fc.constantFrom('a', 'b', '/'), maxLength: 7 });
  let matched = 0;
  const property = fc.property(
    fc.array(part, { maxLength: 4 }),
    name,
    fc.constantFrom('paths', 'text'),
    (parts, text, subject) => {
      const source = parts.flat().map((it) => AS_REGEX[subject][it] ?? AS_REGEX.both[it] ?? it);
      const expected = new RegExp(`^${source.join('')}$`).test(text);
      matched += Number(expected);
      return globMatcher(parts.flat().join(''), subject)(text) === expected;
    },
  );
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: 5000 });
  t.ok(matched > 200, 'and many of the texts tried do match');
});

t.test('globs on which a regular expression would never end', async (t) => {
  const name = 'a'.repeat(200);
  for (const glob of [`{${','.repeat(30)}}`.repeat(8), '*a'.repeat(60), '{a,a?}'.repeat(90)]) {
    t.equal(globMatcher(`${glob}x`, 'text')(name), false, `${glob.slice(0, 12)}… is decided`);
  }
});

t.test('a value is read as it was meant', async (t) => {
  for (const [value, globs] of [
    ['v*', ['v*']],
    ["'v*'", ['v*']],
    ['"v*"', ['v*']],
    ['“v*”', ['v*']],
    ['refs/tags/v*', ['v*']],
    ['v* r*', ['v*', 'r*']],
    ['v*,r*', ['v*', 'r*']],
    ["'refs/tags/v*', 'r*'", ['v*', 'r*']],
    ["['v*', 'r*']", ['v*', 'r*']],
    ['[v*, r*]', ['v*', 'r*']],
    ['{v*, r*}', ['{v*,r*}']],
    ['[vr]*[0-9]', ['[vr]*[0-9]']],
    ['a,b', ['a', 'b', 'a,b']],
  ]) {
    t.strictSame(globsIn(value), globs, value);
  }
});

t.test('a glob that protects nothing gets a warning', async (t) => {
  const warnings = (glob) => new TagNames({ fixed: [glob] }).warnings(() => ['v1.0', 'r-.1']);
  for (const glob of [
    '^v.*$',
    'v.*',
    'v[0-9]+.[0-9]+',
    'v\\d*',
    '/^v/',
    '(v|r)*',
    '!v*',
    'tags/v*',
    'v{1',
    '',
  ]) {
    t.match(warnings(glob).join(), /names no tag/, `"${glob}" does`);
  }
  for (const glob of ['v*.*.*', 'release/*', 'v1.*', 'r-.*', 'v1+*']) {
    t.strictSame(warnings(glob), [], `"${glob}" does not`);
  }
});

t.test('at a push', async (t) => {
  const { bob } = team((ann) => ann.git('tag', 'v1'));
  const deleteUnder = (value) => {
    bob.commit('settings', { '.gitamalgam': `[amalgam]\n\tfixedTag = ${value}\n` });
    return bob.tryGit('push', '--dry-run', 'origin', ':v1');
  };
  for (const value of ["'v*'", 'r* v*', 'refs/tags/v*']) {
    t.match(deleteUnder(value).stderr, /push refused[^]*fixed/, `${value} protects v1`);
  }
  t.match(deleteUnder('^v.*$').stderr, /"\^v\.\*\$" names no tag/, 'a regular expression is named');
});
