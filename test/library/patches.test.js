// Two commits have the same patch if they add and remove the same lines, whatever their context.
import t from 'tap';
import { openBackend } from '../../dist/git/open.js';
import { NEEDS_OLD_FORMATS, Repo } from '../support/sandbox.js';

/** Each edit is `before > after`, with a letter for each line. `-` is no file. */
const CASES = [
  ['the same edit', 'abc > aXc', 'abc > aXc', true],
  ['beside a line that has changed', 'abc > aXc', 'Abc > AXc', true],
  ['further down', 'abc > aXc', 'zzzabc > zzzaXc', true],
  ['a block that a diff could start elsewhere', 'a}b > a}f}b', 'a}}b > a}f}}b', true],
  ['the same move', 'abcd > bcda', 'zabcd > zbcda', true],
  ['the same new file', '- > ab', '- > ab', true],
  ['another added line', 'abc > aXc', 'abc > aYc', false],
  ['another removed line', 'abc > ac', 'abc > ab', false],
  ['a line added twice', 'a > aX', 'a > aXX', false],
  ['its reverse', 'ab > a', 'a > ab', false],
  ['another move', 'abcd > bcda', 'abcd > dabc', false],
  ['another new file', '- > ab', '- > ac', false],
  ['only white space differs', 'a > a ', 'a > a\t', false],
  ['another binary', '\0a > \0b', '\0a > \0c', false],
];

const repo = Repo.init();
const contentOf = (side) => (side === '-' ? null : [...side].map((line) => `${line}\n`).join(''));

function commitOf(edit, path = 'file') {
  const [before, after] = edit.split(' > ').map(contentOf);
  repo.commit('before', { [path]: before });
  return repo.commit('after', { [path]: after });
}

const pairs = CASES.map(([, one, other]) => [commitOf(one), commitOf(other)]);
const elsewhere = commitOf(CASES[0][1], 'other');
const empty = repo.commit('empty');

for (const name of ['git', 'isomorphic-git']) {
  t.test(name, name === 'git' ? {} : NEEDS_OLD_FORMATS, async (t) => {
    const { backend } = await openBackend({ dir: repo.dir, backend: name });
    const ids = await backend.patchIds([...pairs.flat(), elsewhere, empty]);
    t.equal(ids.size, 2 * pairs.length + 1, 'all but the empty commit have an id');
    for (const [i, [what, , , isSame]] of CASES.entries()) {
      const [one, other] = pairs[i].map((commit) => ids.get(commit));
      t.equal(one === other, isSame, `${what}: ${isSame ? 'the same' : 'another'} patch`);
    }
    t.not(ids.get(elsewhere), ids.get(pairs[0][0]), 'in another file: another patch');
  });
}

t.test('a partial clone', async (t) => {
  repo.git('config', 'uploadpack.allowFilter', 'true');
  const { backend } = await openBackend({ dir: repo.clone('--filter=blob:none').dir });
  t.equal(await backend.patchIds([elsewhere]), null, "patches can't be compared");
});
