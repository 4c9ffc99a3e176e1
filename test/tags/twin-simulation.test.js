// A team with a tag branch, a job that runs now and then, fixed and floating names, and branches
// that come and go. Each command is also played on a twin: see tag-twins.js.
import t from 'tap';
import { range, ROUNDS, seeded } from '../support/random.js';
import { hintsIn } from '../support/sandbox.js';
import { compareAnswers, TWIN, twinTeam } from '../support/tag-twins.js';

const STEPS = 25;
const NAMES = ['plain', 'plain', 'floats', 'fixed'];

function withNames(ann, { A }) {
  ann.commit('settings', { '.gitamalgam': '[amalgam]\nfloatingTag = floats\nfixedTag = fixed\n' });
  ann.sh(`git tag -am first plain ${A}; git tag floats ${A}; git tag fixed ${A}`);
}

/** Gives how many commands were refused or found a problem. */
function simulate(seed) {
  const random = seeded(seed);
  const { remote, ann, bob, A, B, C } = twinTeam(TWIN ?? 'no-cache', seed, withNames);
  const job = remote.clone();
  const record = () => job.runJob('tags', 'record');
  record();
  const clones = [ann, bob, remote.clone().installed('--no-track-tags')];
  let failures = 0;

  for (const step of range(STEPS)) {
    const [clone, name, commit] = [clones, NAMES, [A, B, C]].map(random.pick);
    const annotation = random.chance(0.3) ? `-am ${step}` : '';
    const push = () => clone.tryGit('push', '-qf', 'origin', `refs/tags/${name}`);
    const offMain = `$(git commit-tree -m ${step} -p ${A} HEAD^{tree})`;
    const result = random.pick([
      () => void clone.sh(`git tag -f ${annotation} ${name} ${commit}`),
      () => (clone.sh(`git tag -f ${annotation} ${name} ${commit}`), push()),
      push,
      () => clone.tryGit('push', '-q', 'origin', `:refs/tags/${name}`),
      () => void remote.sh(`git tag -f ${name} ${commit}`),
      () => void remote.sh(`git branch -f side ${offMain}; git tag -f ${name} side`),
      () => void remote.sh('git update-ref -d refs/heads/side'),
      record,
      record,
      () => clone.tryGit('fetch', '-q', '--prune'),
      () => {
        remote.sh('git update-ref HEAD $(git commit-tree -m more -p HEAD HEAD^{tree})');
        return clone.tryGit('pull', '-q');
      },
      () => clone.tryAmalgam('tags', 'check', '--json'),
      () => clone.tryAmalgam('tags', 'sync', '--json'),
    ])();
    if (!result?.status) continue;
    failures++;
    const sync = hintsIn(result.stderr).find((command) => command.includes('tags sync'));
    if (sync && random.chance(0.5)) clone.sh(`${sync} --json`);
  }
  for (const clone of clones) compareAnswers(clone, seed);
  return failures;
}

for (const seed of range(ROUNDS)) {
  t.test(`seed ${seed}`, async (t) => {
    t.ok(simulate(seed) > 0, 'the twins agree, on refusals and problems too');
  });
}
