// Names, subjects and files come from other people, and must stay text.
import * as fs from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { parseBisectLog, parseBisectPaths } from '../../dist/git/bisect/state.js';
import { parsePushInput } from '../../dist/hooks/pre-push.js';
import { AmalgamError } from '../../dist/index.js';
import { mergeTagFiles, parseTagFile } from '../../dist/model/index.js';
import { shellWord } from '../../dist/model/wording.js';
import { FUNCTIONS } from '../../dist/revset/functions.js';
import { NINETEEN, repoOf, ROUNDS, SEED } from '../support/graphs.js';
import { inMemory } from '../support/memory.js';
import { hintsIn, Repo, team, temporaryFolder } from '../support/sandbox.js';

// eslint-disable-next-line no-control-regex
const CONTROLS = /[\u0000-\u0009\u000b-\u001f\u007f-\u009f\u202e]/;

t.test('nothing reaches the terminal as an escape', async (t) => {
  const repo = Repo.init();
  const nasty = 'a\x1b[2J\u009b\u202e\x07"\\N';
  const id = repo.with({ GIT_AUTHOR_NAME: `x${nasty}` }).commit(nasty);
  repo.commit('tags', {
    '.gittags': [nasty, '--upload-pack=touch pwned', '../../pwned', '__proto__']
      .map((name) => `${id} ${name}\n`)
      .join(''),
  });
  repo.git('branch', 'b\u009b\u202e', id);
  for (const args of [
    ['log'],
    ['log', '--graph'],
    ['log', '--dot'],
    ['log', '--json'],
    ['tags'],
    ['tags', 'sync'],
    ['tags', 'history', nasty],
    ['log', `x + ${nasty}`],
    ['heads', nasty],
  ]) {
    const { text } = repo.tryAmalgam(...args);
    t.strictSame(
      [CONTROLS.test(text), /\\x1b|\\u001b/.test(text)],
      [false, true],
      args.join(' ').replace(nasty, '…'),
    );
  }
  t.equal(repo.json('log')[0].subject, nasty, 'JSON has the text itself');
  t.strictSame(
    [repo.git('tag'), repo.read('pwned'), repo.read('.git/pwned')],
    ['__proto__', null, null],
    'no name becomes a flag or a path',
  );
  t.matchStrict(
    repo.tryAmalgam('log', '"--output=pwned"'),
    { status: 2, stderr: /unknown name/ },
    'nor does a revset',
  );
});

t.test('hints with odd names run, and do only what they say', async (t) => {
  const name = `$(>pwned)'\`>pwned\`;&"`;
  const { remote, ann, bob, A, B } = team();
  ann.git('tag', name, A);
  ann.git('push', '-q', '--tags');
  bob.git('tag', name, B);
  const { stderr } = bob.tryGit('push', '--force', '--tags');
  for (const command of hintsIn(stderr)) bob.sh(command);
  bob.git('push', '-q', '--force', '--tags');
  t.strictSame(
    [hintsIn(stderr).length, remote.id(`refs/tags/${name}`), bob.read('pwned')],
    [2, B, null],
    'both hints work, and run nothing from the name',
  );
});

t.test('the tag file is never outside the repository', async (t) => {
  const [repo, outside] = [Repo.init(), new Repo(temporaryFolder())];
  outside.write('file', 'precious');
  fs.symlinkSync(outside.path('file'), repo.path('.gittags'));
  fs.symlinkSync(outside.dir, repo.path('meta'));
  repo.sh('git add .; git commit -qm links');
  t.matchStrict(
    repo.tryAmalgam('tags', 'set', 'v1'),
    { status: 1, stderr: /not a plain file/ },
    'a link is refused',
  );
  for (const [path, status] of [
    ['meta/file', 1],
    ['../file', 2],
    [outside.path('file'), 2],
    ['.git/config', 2],
  ]) {
    repo.git('config', 'amalgam.tagFile', path);
    t.equal(repo.tryAmalgam('tags', 'set', 'v1').status, status, path);
  }
  t.equal(outside.read('file'), 'precious', 'the file outside is untouched');
});

t.test(
  'a tag file over the limit is refused, in little memory, and the rest is still checked',
  async (t) => {
    const { ann, bob, B } = team((first, { A }) => first.git('tag', 'v1', A));
    ann.sh(`git tag -f v1 ${B}; git push -q origin +v1`);
    bob.commit('huge', { '.gittags': Buffer.alloc(17 << 20, 'x') });
    const capped = bob.with({ NODE_OPTIONS: '--max-old-space-size=32' });
    t.matchStrict(
      capped.tryAmalgam('tags'),
      { status: 3, stderr: /over the limit of 16777216/ },
      'a command names the limit',
    );
    t.matchStrict(
      capped.tryGit('push', 'origin', '+v1'),
      {
        status: 1,
        stderr: /partly checked[^]*obsolete/,
      },
      'the push check goes on without the file',
    );
  },
);

const runs = (numRuns) => ({ seed: SEED, numRuns: numRuns * ROUNDS });
const soup = (...pieces) =>
  fc
    .array(
      fc.oneof(
        { arbitrary: fc.constantFrom(...pieces), weight: 12 },
        fc.string({ unit: 'binary', maxLength: 2 }),
      ),
      { maxLength: 14 },
    )
    .map((parts) => parts.join(''));

/** A result or an error of ours; one that wraps a JavaScript error is a crash in disguise. */
async function survives(action) {
  try {
    await action();
  } catch (error) {
    if (!(error instanceof AmalgamError) || error.cause) throw error;
  }
}

function fuzz(name, numRuns, arbitrary, action) {
  return t.resolves(
    fc.assert(
      fc.asyncProperty(arbitrary, (input) => survives(() => action(input))),
      runs(numRuns),
    ),
    `fuzzing ${name}`,
  );
}

const [ID, ZERO] = ['a'.repeat(40), '0'.repeat(40)];
const tagFile = fc.oneof(
  fc.uint8Array(),
  soup(ID, ZERO, ' v1', ' ', '\n', '\r', '\ufeff', '\0', '=======').map((text) =>
    Buffer.from(text),
  ),
);
await fuzz('tag files', 1500, fc.tuple(tagFile, tagFile, tagFile), (files) =>
  parseTagFile(mergeTagFiles(...files).content),
);
await fuzz(
  'pre-push input',
  1500,
  soup(ID, ZERO, ' ', '\n', 'refs/tags/v1', '(delete)'),
  parsePushInput,
);
await fuzz(
  'bisect files',
  1500,
  soup(ID, '# bad: [', ']', 'git bisect ', 'good ', '\n', "'", '\\'),
  (text) => [parseBisectLog(text), parseBisectPaths(text)],
);

const { repo, ids } = repoOf(NINETEEN);
repo.sh(
  `git remote add origin /nowhere; git tag v1 ${ids[3]}; git amalgam install; git amalgam tags set --local -f v1; git bisect start main ${ids[0]}`,
);
const memory = inMemory(repo);
const api = await repo.open({ fs: memory });
const calls = [...FUNCTIONS.keys()].map((name) => `${name}(`);
const revsets = soup(
  ...calls,
  ...Array(12).fill(')'),
  ...'main v1 . :: .. ... - + % ^ ~ ~-1 ! & | , ( " 2 re: glob: [ { * = @{u} depth='.split(' '),
  ' and ',
  ' not ',
);
await fuzz('revsets', 400, revsets, (revset) => api.select(revset));

const journalPath = repo.path('.git/amalgam/journal');
const records = repo
  .read('.git/amalgam/journal')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const field = fc.constantFrom(
  'run',
  'writer',
  'time',
  'remote',
  'name',
  'value',
  'how',
  'object',
  'cursor',
  'replaces',
  'overrules',
  'address',
  'journal',
  'who',
);
const edits = fc.array(
  fc.tuple(
    fc.nat(records.length - 1),
    field,
    fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.constantFrom(ID, ZERO, 'origin', 'decided', 1e300)),
  ),
);
await fuzz('the journal', 80, edits, (changes) => {
  const lines = [
    ...records,
    ...changes.map(([at, key, value], i) => ({ ...records[at], run: 100 + i, [key]: value })),
  ];
  memory.writeFileSync(journalPath, lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
  return api.tags().then(() => api.tagHistory('v1'));
});

t.test('a shell reads each quoted word back as it was', async (t) => {
  const words = fc
    .sample(fc.oneof(fc.string({ unit: 'binary' }), fc.string()), runs(300))
    .map((word) => word.replace(/[\0\n]/g, ''));
  const script = `printf '%s\\n' ${words.map(shellWord).join(' ')} end`;
  t.notMatch(script, CONTROLS, 'no control character is left');
  t.strictSame(
    repo.must('sh', [], { input: script }).split('\n'),
    [...words, 'end'],
    'each word comes back',
  );
});
