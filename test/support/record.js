// A remote with a tag branch, and clones of it that have only Git.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { PLAIN_PATH, Repo } from './sandbox.js';

export const BRANCH = 'refs/heads/amalgam/tags';

export const SETTINGS =
  '[amalgam]\nfloatingTag = nightly*\nfixedTag = release*\nretiredTag = purged*\n';
const originals = new Map();

function plainClone(remote, name) {
  const user = [`user.name=${name}`, `user.email=${name.toLowerCase()}@example.com`];
  return remote.clone(...user.flatMap((setting) => ['-c', setting])).with({ PATH: PLAIN_PATH });
}

function newTeam(keeper) {
  const remote = Repo.init('--bare');
  const ann = plainClone(remote, 'Ann');
  const [A, B, C] = [
    ann.commit('A', { '.gitamalgam': SETTINGS }),
    ann.commit('B'),
    ann.commit('C'),
  ];
  ann.sh(`git tag -am 'Version 1' v1 ${A}; git tag old ${A}; git push -qu --tags origin main`);
  const stale = plainClone(remote, 'Sam');
  if (keeper === 'server') remote.amalgam('install', '--server');
  if (keeper === 'job') checkoutOf(remote).amalgam('tags', 'record');
  return { remote, ann, stale, A, B, C };
}

/**
 * Commits A, B and C, with the annotated `v1` and the lightweight `old` at A. `keeper` is what has
 * started the tag branch: `server`, `job` or `none`. Neither clone has fetched it yet.
 */
export function recordedTeam(keeper) {
  if (!originals.has(keeper)) originals.set(keeper, newTeam(keeper));
  const original = originals.get(keeper);
  const [remote, ann, stale] = [original.remote, original.ann, original.stale].map((repo) =>
    repo.copy(),
  );
  for (const clone of [ann, stale]) {
    clone.write(
      '.git/config',
      clone.read('.git/config').replaceAll(original.remote.dir, remote.dir),
    );
  }
  return { ...original, remote, ann, stale };
}

/** As a CI job has it: one commit, no tags, and nobody's name. */
export function checkoutOf(remote) {
  const nameless = { GIT_AUTHOR_NAME: '', GIT_COMMITTER_NAME: '' };
  return remote.clone('--depth=1', '--no-tags').with(nameless);
}

/** The values of a name in the branch's tag file; null for a removal. */
export function recordedValues(remote, name) {
  return remote
    .git('show', `${BRANCH}:.gittags`)
    .split('\n')
    .filter((line) => line.slice(line.indexOf(' ') + 1) === name)
    .map((line) => line.split(' ')[0])
    .map((id) => (/^0+$/.test(id) ? null : id));
}

/** Each tag's `{ object, peeled }`, by name. */
export function tagsOf(repo) {
  const format = '--format=%(refname:strip=2) %(objectname) %(*objectname)';
  const lines = repo.git('for-each-ref', format, 'refs/tags').split('\n').filter(Boolean);
  const fields = lines.map((line) => line.split(' '));
  return new Map(
    fields.map(([name, object, peeled]) => [name, { object, peeled: peeled || object }]),
  );
}

/** Runs the job in a new checkout. */
export function runJob(remote, ...flags) {
  return checkoutOf(remote).tryAmalgam('tags', 'record', ...flags);
}

/** Checks a command's exit status, and that what it printed matches. */
export function ends(t, { status, text }, expected, pattern, name) {
  const matches = typeof pattern === 'string' ? text.includes(pattern) : pattern.test(text);
  t.ok(status === expected && matches, name, { status, text, pattern });
}

/** What a server's hooks said, without Git's `remote:` and padding. */
export function remoteText({ stderr }) {
  return [...stderr.matchAll(/^remote: (.*?) *$/gm)].map(([, line]) => line).join('\n');
}

/** Runs a script while others run too, and gives `{ status, text }`. */
export async function inBackground(repo, script) {
  const child = spawn('sh', ['-ec', `exec 2>&1; ${script}`], {
    cwd: repo.dir,
    env: { ...process.env, ...repo.env },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  let text = '';
  child.stdout.on('data', (chunk) => (text += chunk));
  const [status] = await once(child, 'close');
  return { status, text };
}
