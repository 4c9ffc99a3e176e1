// Plays the same seeds on the second release and on this build, and compares every verdict, the
// job's JSON and the refs. They may part only where this build doubts a change.
import t from 'tap';
import { range, ROUNDS, seeded } from '../support/random.js';
import { BRANCH, SETTINGS } from '../support/record.js';
import { secondRelease } from '../support/release.js';
import { CLI, PLAIN_PATH, Repo } from '../support/sandbox.js';

const STEPS = 14;
const NAMES = ['v1', 'v1', 'v2', 'v2', 'pkg/v1', 'nightly', 'release-1', 'purged'];
const RELEASED = secondRelease().cli;

/** A shell script for one of three clones. Dates are fixed, so both runs make the same ids. */
function nextStep(random, step, hasServer) {
  const name = random.pick(NAMES);
  const annotation = random.chance(0.5) ? `-am 'Step ${step}'` : '';
  const update = 'git pull -q --no-tags origin main';
  const tagNew = `${update}; git commit -q --allow-empty -m ${step}; git tag -f ${annotation} ${name}`;
  const push = `git push -qf origin main ${name}`;
  // Git can die of SIGPIPE when it has an option to send and nothing to push.
  const insist = `git ls-remote origin | grep -q "$(git rev-parse ${name}).refs/tags/${name}$" ||
    git push -qf -o amalgam.insist=${name} origin ${name}`;
  return random.pick([
    `${tagNew}; ${push}`,
    `${tagNew}; ${push}`,
    `git tag -fam 'Step ${step}' ${name} ${name}^{}; git push -qf origin ${name}`,
    `git push -q origin :refs/tags/${name}`,
    'git fetch -q',
    'git push -qf --tags',
    'git push -qf --tags',
    hasServer ? insist : 'git push -qf --tags',
    `${update}; amalgam tags set -f --push ${name} HEAD~1`,
    `amalgam tags remove --push ${name}`,
  ]);
}

/** What the second release's JSON has too. The wording of hints is free. */
function releasedFields({ ok, started, recorded, rejected, repaired }) {
  const verdicts = rejected.map(({ name, reason, id, object, live }) => ({
    name,
    reason,
    id,
    object,
    live,
  }));
  return { ok, started, recorded, rejected: verdicts, repaired };
}

function* play(cli, seed, hasServer) {
  const random = seeded(seed);
  const at = (step) => {
    const date = `${1_700_000_000 + 60 * step} +0000`;
    return { PATH: PLAIN_PATH, GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
  };
  const run = (repo, script) =>
    repo.run('sh', ['-ec', `amalgam() { '${process.execPath}' '${cli}' "$@"; }; ${script}`]);
  const remote = Repo.init('--bare');
  const first = remote.clone().with(at(0));
  first.commit('Settings', { '.gitamalgam': SETTINGS });
  first.sh(
    'git commit -q --allow-empty -m Start; git tag -am One v1; git tag v2 @^; git push -q --tags origin main',
  );
  const clones = [first, remote.clone(), remote.clone()];
  run(
    hasServer ? remote : remote.clone(),
    `amalgam ${hasServer ? 'install --server' : 'tags record'}`,
  );

  for (const step of range(STEPS)) {
    const [clone, script] = [random.pick(clones), nextStep(random, step, hasServer)];
    const { status } = run(clone.with(at(step + 1)), script);
    const job = hasServer
      ? undefined
      : run(remote.clone('--depth=1', '--no-tags'), 'amalgam tags record --repair --json');
    const files = remote.git('ls-tree', BRANCH);
    if (files.includes('tag-doubts')) return;
    const refs = remote.refs('refs/tags', 'refs/heads/main');
    yield {
      script,
      status,
      refs,
      files,
      job: job && [job.status, releasedFields(JSON.parse(job.stdout))],
    };
  }
}

for (const [keeper, hasServer] of [
  ['a server', true],
  ['the job', false],
]) {
  t.test(`${keeper} acts as the second release did, until it doubts a change`, async (t) => {
    let compared = 0;
    for (const seed of range(ROUNDS)) {
      const ours = [...play(CLI, seed, hasServer)];
      const released = [...play(RELEASED, seed, hasServer)].slice(0, ours.length);
      t.strictSame(ours, released, `seed ${seed} has the same verdicts, JSON and refs`);
      compared += ours.length;
    }
    t.ok(compared > 0, `${compared} of ${ROUNDS * STEPS} steps were compared`);
  });
}
