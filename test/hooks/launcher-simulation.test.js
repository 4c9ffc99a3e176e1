// Whenever the launcher does without Node, the full hook would have said and stored nothing.
import t from 'tap';
import { range, ROUNDS, seeded } from '../support/random.js';
import { CLI, team } from '../support/sandbox.js';
import { withCountedNode } from '../support/spy.js';

const SEEDS = 3 * ROUNDS;
/** The others always start Node. */
const SKIPPABLE = ['post-commit', 'post-checkout'];

/**
 * Runs the launcher, and where that starts no Node, the full hook too, whose writes it takes back.
 */
const judge = (starts) => `#!/bin/sh
name=\${0##*/} own=.git/amalgam
[ $name = post-commit ] || [ $3 = 1 ] || exit 0
before=$(cat '${starts}')
$own/run hook $name "$@" 2>.git/said
if [ "$before" != "$(cat '${starts}')" ]; then
  [ -s .git/said ] && echo "spoke $name" >>.git/verdicts
  exit 0
fi
stored() { git for-each-ref; find $own -type f ! -path '*/cache/*' | sort | xargs cat; }
cp -Rp $own .git/kept; stored >.git/stored 2>&1
'${process.execPath}' '${CLI}' hook $name "$@" >>.git/said 2>&1
stored 2>&1 | diff .git/stored - >>.git/said
rm -r $own; mv .git/kept $own
if [ -s .git/said ]; then echo "WRONG $name: $(cat .git/said)"; else echo "skipped $name"; fi >>.git/verdicts
`;

function actionsOf({ pick }, step) {
  const [remote, branch] = [pick(['origin', 'origin', 'fork']), pick(['main', 'main', 'topic'])];
  const tag = pick(['v1', 'v2', 'nightly']);
  const commit = `echo ${step} >f${step}; git add .; git commit -qm c${step}`;
  const theirs = (script) =>
    `cd "$OTHER"; export AMALGAM_SKIP=1 GIT_AUTHOR_EMAIL=o@example.com GIT_COMMITTER_EMAIL=o@example.com
    git fetch -q ${remote}; git checkout -qf --detach ${remote}/${branch}; ${script}`;
  const publish = `git push -qf ${remote} HEAD:refs/heads/${branch}`;
  const fetch = `cd "$MINE"; git fetch -q ${remote}`;
  return [
    [14, commit],
    [1, `git commit -q --amend -m a${step}`],
    [1, `git reset -q --hard ${pick(['HEAD~', 'HEAD@{2}', '@{u}', '@{u}@{1}', 'fork/main'])}`],
    [7, `git switch -q ${pick(['main', 'topic', 'built-on-main', 'local'])}`],
    [4, `git pull -q ${pick(['', '', '', '--prune', '--rebase', `${remote} ${branch}`])}`],
    [3, `${theirs(`${commit}; ${publish}`)}; cd "$MINE"; unset AMALGAM_SKIP; git pull -q`],
    [2, `git merge -q ${pick(['', '--no-ff'])} ${pick(['main', 'topic', `${remote}/${branch}`])}`],
    [1, `git merge -q --no-ff --no-commit ${remote}/${branch} && git commit -qm m${step}`],
    [1, `git rebase -q ${pick(['', '--apply'])} ${remote}/${branch}`],
    [4, `git push -q ${pick(['', '', '-f'])} ${remote} ${pick(['HEAD', 'HEAD', 'main topic'])}`],
    [1, `git push -q origin ${pick([`HEAD:refs/heads/new${step}`, ':topic', 'HEAD:main'])}`],
    [1, pick([`git tag -f ${tag}`, `git tag -d ${tag}`, `git amalgam tags set -f ${tag}`])],
    [1, pick(['git pack-refs --all', 'git fetch -q --all --prune', 'git amalgam update'])],
    [1, `git cherry-pick ${pick(['', '--ff'])} ${pick(['HEAD@{3}', `${remote}/${branch}@{1}`])}`],
    // The remote's branch goes back to where it was.
    [
      1,
      `git push -q ${remote} ${branch}; ${theirs(`git reset -q --hard HEAD~; ${publish}`)}; ${fetch}`,
    ],
    [
      1,
      pick([
        'git config amalgam.ignoreRemote fork',
        'git config --unset amalgam.ignoreRemote',
        'git config amalgam.followRemote fork',
        `git config -f .gitamalgam amalgam.ignoreRemote fork; ${commit}`,
        `git config -f .gitamalgam --unset amalgam.ignoreRemote; ${commit}`,
        `git rm -q .gitamalgam; ${commit}`,
        `git branch -qu ${remote}/${branch}`,
      ]),
    ],
    [2, `${theirs(`${commit}; ${publish}`)}; ${pick([fetch, ':'])}`],
    [
      2,
      `${theirs(`git reset -q --hard HEAD~; ${pick([commit, ':'])}; ${publish}`)}; ${pick([fetch, fetch, ':'])}`,
    ],
    [1, theirs(`git push -qf ${remote} ${pick(['', 'HEAD'])}:refs/tags/${tag}`)],
  ].flatMap(([weight, script]) => range(weight).map(() => script));
}

function simulate(seed) {
  const random = seeded(seed);
  const { remote, ann, bob } = team();
  ann.sh('AMALGAM_SKIP=1 git push -q origin main:topic main:refs/tags/v1');
  const fork = remote.clone('--bare');
  for (const clone of [ann, bob]) clone.sh(`git remote add fork '${fork.dir}'; git fetch -q --all`);
  bob.sh('git branch -q topic origin/topic; git branch -q built-on-main origin/main');
  bob.sh('git branch -q --track local main');
  bob.installed(seed % 8 === 7 ? '--no-track-tags' : '--track-tags');
  const { repo, log } = withCountedNode(bob.with({ OTHER: ann.dir, MINE: bob.dir }));
  for (const name of SKIPPABLE) repo.write(`.git/hooks/${name}`, judge(log), 0o755);

  const story = [];
  const start = Math.floor(Date.now() / 1000);
  for (const step of range(70)) {
    const script = random.pick(actionsOf(random, step));
    const date = `${start + step} +0000`;
    const giveUp = 'cd "$MINE"; git merge --abort; git rebase --abort; git cherry-pick --abort';
    story.push(script);
    repo
      .with({ GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date })
      .run('sh', ['-c', `{ ${script}\n} || { ${giveUp}; }`]);
    if (repo.read('.git/verdicts')?.includes('WRONG')) break;
  }
  return { story, verdicts: repo.read('.git/verdicts') };
}

t.test('the launcher skips only hooks that have nothing to say', async (t) => {
  const counts = new Map();
  for (const seed of range(SEEDS)) {
    const { story, verdicts } = simulate(seed);
    t.equal(
      /WRONG[^]*/.exec(verdicts)?.[0],
      undefined,
      `no hook is skipped wrongly, seed ${seed}`,
      { story },
    );
    for (const line of verdicts.split('\n')) counts.set(line, (counts.get(line) ?? 0) + 1);
  }
  t.comment([...counts].map((entry) => entry.join(': ')).join(', '));
  for (const name of SKIPPABLE) t.ok(counts.get(`skipped ${name}`) > 0, `${name} was skipped`);
  t.ok(
    [...counts.keys()].some((line) => line.startsWith('spoke')),
    'and some hooks had news',
  );
});
