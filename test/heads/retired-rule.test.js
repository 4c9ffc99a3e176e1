import t from 'tap';
import { parseDeclarations } from '../../dist/model/retired/declarations.js';
import { judgeRetired, retiredAncestors } from '../../dist/model/retired/rule.js';
import { ancestorSets, randomGraph, range, ROUNDS, seeded } from '../support/random.js';

const [SHA1, SHA256] = ['ab'.repeat(20), 'cd'.repeat(32)];

t.test('what a value declares', async (t) => {
  for (const [name, value, idLength, ids, digests] of [
    ['an id', SHA1, 40, [SHA1], []],
    ['an id in capitals, with spaces', ` ${SHA1.toUpperCase()} `, 40, [SHA1], []],
    ['a digest', `sha256:${SHA256}`, 40, [], [SHA256]],
    ['an id in a SHA-256 repository', SHA256, 64, [SHA256], []],
    ['a digest in a SHA-256 repository', `sha256:${SHA256}`, 64, [], [SHA256]],
  ]) {
    const expected = { ids: new Set(ids), digests: new Set(digests), warnings: [] };
    t.strictSame(parseDeclarations([value], idLength), expected, name);
  }
  for (const [name, value] of [
    ['a short id', SHA1.slice(0, 12)],
    ['a digest without its prefix', SHA256],
    ['an id with the prefix', `sha256:${SHA1}`],
    ["all of sha256sum's output", `sha256:${SHA256}  -`],
    ['two ids on a line', `${SHA1} ${SHA1}`],
    ['a branch', 'main'],
    ['nothing', ''],
  ]) {
    const { ids, digests, warnings } = parseDeclarations([value, value], 40);
    t.strictSame([ids.size, digests.size, warnings.length], [0, 0, 1], `${name} warns once`);
  }
});

t.test('what a push does with retired commits', async (t) => {
  for (const [pushed, replaced, defaultBranch, kind, commits] of [
    ['', '', '', null],
    ['', 'K', 'K', null],
    ['K', '', '', 'gains', 'K'],
    ['K', '', 'K', 'on-default-branch', 'K'],
    ['K', 'K', 'K', 'on-default-branch', 'K'],
    ['K', 'K', '', 'keeps', 'K'],
    ['KL', 'K', '', 'gains', 'L'],
    ['KL', '', 'K', 'gains', 'L'],
    ['KL', 'L', 'K', 'on-default-branch', 'K'],
  ]) {
    t.strictSame(
      judgeRetired({
        pushed: [...pushed],
        replaced: [...replaced],
        defaultBranch: [...defaultBranch],
      }),
      kind && { kind, commits: [...commits] },
      `[${pushed}] over [${replaced}], with [${defaultBranch}] on the default branch: ${kind}`,
    );
  }
});

t.test('on random graphs, a commit holds exactly its retired ancestors', async (t) => {
  const failed = range(200 * ROUNDS).filter((seed) => {
    const random = seeded(seed);
    const parents = randomGraph(random, 30);
    const retired = range(30).filter(() => random.chance(0.1));
    const graph = new Map(parents.map((list, id) => [id, { parents: list }]).reverse());
    const held = retiredAncestors(graph, retired);
    return ancestorSets(parents).some(
      (ancestors, id) => `${held.get(id) ?? ''}` !== `${retired.filter((r) => ancestors.has(r))}`,
    );
  });
  t.strictSame(failed, [], 'no seed fails');
});
