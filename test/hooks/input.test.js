// What the launcher asks Git ahead of Node gives the same answers as asking later.
import t from 'tap';
import { ListedRefs, parseRefListing, Refs } from '../../dist/git/refs.js';
import { decodeBytes, encodeBytes } from '../../dist/model/bytes.js';
import { range, ROUNDS, seeded } from '../support/random.js';
import { CLI, NEEDS_OLD_FORMATS, team, ZERO } from '../support/sandbox.js';

const FOLDERS = ['heads/', 'remotes/', 'tags/', 'amalgam/remotes/', 'amalgam/', ''];
const WORDS = ['a', 'a-b', 'a.b', 'b', 'é', '\uffee', '😀', decodeBytes(Uint8Array.of(0xe9))];

t.test('refs that are parsed on demand', async (t) => {
  const head = { id: null, branch: null };
  for (const seed of range(40 * ROUNDS)) {
    const { below, pick, chance } = seeded(seed);
    const folder = () => `refs/${pick(FOLDERS)}${chance(0.5) ? `${pick(WORDS)}/` : ''}`;
    const name = () => folder() + pick(WORDS);
    const id = () => String(below(10)).repeat(40);
    const listing = [...new Set(range(below(40)).map(name))]
      .sort((a, b) => Buffer.compare(encodeBytes(a), encodeBytes(b)))
      .map((ref) => `${id()} ${ref}\n${chance(0.3) ? `${'f'.repeat(40)} ${ref}^{}\n` : ''}`)
      .join('');
    const [prefixes, names] = [range(20).map(folder), range(20).map(name)];
    const answers = (refs) => [
      prefixes.map((prefix) => [[...refs.under(prefix)], refs.linesUnder(prefix)]),
      names.map((ref) => refs.all.get(ref)),
      [...refs.all],
    ];
    t.strictSame(
      answers(new Refs(head, new ListedRefs(() => listing))),
      answers(new Refs(head, parseRefListing(listing))),
      `are those of the whole listing, seed ${seed}`,
    );
  }
});

// Under reftable, HEAD and the marks of a merge in progress are no files that Node could read.
t.test('when all is well, Node starts no process', NEEDS_OLD_FORMATS, async (t) => {
  const { ann, bob } = team((first) => first.amalgam('tags', 'set', 'v1'));
  const startedByNode = (hook, input = '') => {
    bob.remove('.git/trace');
    const traced = bob.with({ GIT_TRACE: bob.path('.git/trace') });
    traced.must(`.git/hooks/${hook[0]}`, hook.slice(1), { input });
    // The launcher's own are config, two listings and one cat-file.
    return bob.read('.git/trace').match(/built-in: git /g).length - 4;
  };
  for (const name of ['one', 'two']) {
    ann.commit(name);
    ann.git('push', '-q');
    bob.git('pull', '-q');
  }
  t.equal(startedByNode(['post-merge', '0']), 0, 'after a merge');
  const line = `HEAD ${bob.commit('mine')} refs/heads/main ${bob.id('@{u}')}\n`;
  t.equal(startedByNode(['pre-push', 'origin'], line), 0, 'before the push of a branch');
});

t.test('a push of a branch that turns out to need the tags', async (t) => {
  const { bob, A, B } = team();
  bob.git('tag', 'mine');
  bob.commit('file', { '.gittags': `${A} v1\n` });
  bob.git('push', '-q');
  bob.git('switch', '-qc', 'topic', 'HEAD~');
  bob.commit('other file', { '.gittags': `${B} v1\n` });
  t.match(bob.tryGit('push', 'origin', 'topic').stderr, /"v1"/, 'finds the conflict');
  const journal = bob.read('.git/amalgam/journal').split('\n');
  t.equal(journal.filter((line) => line.includes('"mine"')).length, 1, 'and takes no tag for gone');
});

t.test('the layouts of older launchers', async (t) => {
  const { ann, bob } = team((first) => first.git('tag', 'v1'));
  ann.git('push', '-q', 'origin', ':v1');
  const config = bob.git('config', '--list', '-z');
  const refs = `${bob.git('show-ref', '-d')}\n`;
  const LAYOUTS = {
    peeled: `${config}\0${refs}\0peeled`,
    branches: `${config}\0${bob.git('show-ref', '--heads')}\n\0branches`,
    'one of five megabytes': `x.y\n${'z'.repeat(5e6)}\0${config}\0${refs}\0peeled`,
    'one that was cut short': config.slice(0, 20),
  };
  for (const [name, start] of Object.entries(LAYOUTS)) {
    const input = `${start}\0v1 ${bob.id('v1')} refs/tags/v1 ${ZERO}\n`;
    const launched = bob.copy().with({ AMALGAM_PRELOADED: '1' });
    const { stderr } = launched.run(CLI, ['hook', 'pre-push', 'origin'], { input });
    t.match(stderr, /"v1" was removed/, `${name} is read`);
  }
});
