// Whenever the launcher does without Node, the full hook would have said and recorded nothing.
import t from 'tap';
import { HOOK_NAMES } from '../../dist/hooks/names.js';
import { range, ROUNDS, seeded } from '../support/random.js';
import { CLI, team } from '../support/sandbox.js';
import { withCountedNode } from '../support/spy.js';

const SEEDS = 4 * ROUNDS;

/**
 * Runs the launcher, and where that starts no Node, the full hook too, whose writes it takes back.
 * A journal's `checked` lines only spare the next hook some work.
 */
const judge = (starts) => `#!/bin/sh
name=\${0##*/} own=.git/amalgam input=''
[ $name != pre-push ] || input=$(cat)
before=$(cat '${starts}')
printf '%s\\n' "$input" | $own/run hook $name "$@" 2>.git/said; status=$?
if [ "$before" != "$(cat '${starts}')" ]; then
  [ -s .git/said ] && echo "spoke $name" >>.git/verdicts
  exit $status
fi
records() { git for-each-ref; grep -v '"checked"' $own/journal; cat $own/told-heads $own/pushes/*; }
cp -R $own .git/kept; records >.git/records 2>&1
printf '%s\\n' "$input" | '${process.execPath}' '${CLI}' hook $name "$@" >>.git/said 2>&1
records 2>&1 | diff .git/records - >>.git/said
rm -r $own; mv .git/kept $own
if [ -s .git/said ]; then echo "WRONG $name: $(cat .git/said)"; else echo "skipped $name"; fi >>.git/verdicts
`;

function headActionsOf({ pick }, step) {
  const [remote, branch] = [pick(['origin', 'origin', 'fork']), pick(['main', 'main', 'topic'])];
  const tag = pick(['v1', 'v2', 'nightly']);
  const commit = `echo ${step} >f${step}; git add .; git commit -qm c${step}`;
  const theirs = (script) =>
    `cd "$OTHER"; export AMALGAM_SKIP=1 GIT_AUTHOR_EMAIL=o@example.com GIT_COMMITTER_EMAIL=o@example.com
    git fetch -q ${remote}; git checkout -qf --detach ${remote}/${branch}; ${script}`;
  const publish = `git push -qf ${remote} HEAD:refs/heads/${branch}`;
  const fetch = `cd "$MINE"; git fetch -q ${remote}`;
  return [
    [6, commit],
    [1, `git commit -q --amend -m a${step}`],
    [1, `git reset -q --hard ${pick(['HEAD~', 'HEAD@{2}', '@{u}', '@{u}@{1}', 'fork/main'])}`],
    [4, `git switch -q ${pick(['main', 'topic', 'built-on-main', 'local'])}`],
    [4, `git pull -q ${pick(['', '', '', '--prune', '--rebase', `${remote} ${branch}`])}`],
    [3, `${theirs(`${commit}; ${publish}`)}; cd "$MINE"; unset AMALGAM_SKIP; git pull -q`],
    [2, `git merge -q ${pick(['', '--no-ff'])} ${pick(['main', 'topic', `${remote}/${branch}`])}`],
    [1, `git merge -q --no-ff --no-commit ${remote}/${branch} && git commit -qm m${step}`],
    [1, `git rebase -q ${pick(['', '--apply'])} ${remote}/${branch}`],
    [4, `git push -q ${pick(['', '', '-f'])} ${remote} ${pick(['HEAD', 'HEAD', 'main topic'])}`],
    [1, `git push -q origin ${pick([`HEAD:refs/heads/new${step}`, ':topic', 'HEAD:main'])}`],
    [1, pick([`git tag -f ${tag}`, `git tag -d ${tag}`, `git amalgam tags set -f ${tag}`])],
    [1, pick(['git pack-refs --all', 'git amalgam tags check', 'git amalgam tags sync'])],
    [
      1,
      pick([
        'git config amalgam.ignoreRemote fork',
        'git config --unset amalgam.ignoreRemote',
        'git config amalgam.floatingTag nightly',
        `git config -f .gitamalgam amalgam.ignoreRemote fork; ${commit}`,
        `git config -f .gitamalgam amalgam.retiredTag ${tag}; ${commit}`,
      ]),
    ],
    [2, `${theirs(`${commit}; ${publish}`)}; ${pick([fetch, ':'])}`],
    [
      2,
      `${theirs(`git reset -q --hard HEAD~; ${pick([commit, ':'])}; ${publish}`)}; ${pick([fetch, fetch, ':'])}`,
    ],
    [1, theirs(`git push -qf ${remote} ${pick(['', 'HEAD'])}:refs/tags/${tag}`)],
    [1, theirs(`echo "$(git rev-parse HEAD) ${tag}" >>.gittags; ${commit}; ${publish}`)],
  ].flatMap(([weight, script]) => range(weight).map(() => script));
}

/** Mostly pulls and merges, so that a stamp is there when something about the tags changes. */
function tagActionsOf({ pick }, step) {
  const tag = pick(['v1', 'v2', 'nightly']);
  const commit = `echo ${step} >f${step}; git add .; git commit -qm c${step}`;
  const theirs = (script, branch = 'main') =>
    `(cd "$OTHER"; export AMALGAM_SKIP=1; git fetch -q origin; git checkout -qf --detach origin/${branch}
    ${script}; git push -qf origin HEAD:refs/heads/${branch})`;
  const addLine = `echo "$(git rev-parse ${pick(['HEAD', 'HEAD~'])}) ${tag}" >>.gittags; ${commit}`;
  const pull = `${theirs(commit)}; git pull -q ${pick(['', '', '', '', '--prune'])}`;
  const change = pick([
    theirs(`git push -qf origin HEAD:refs/tags/${tag}`),
    theirs(`git push -q origin :refs/tags/${tag}`),
    theirs(addLine, pick(['main', 'topic'])),
    theirs(
      `git config -f .gitamalgam amalgam.${pick(['retired', 'floating'])}Tag ${tag}; ${commit}`,
    ),
    `${theirs(commit, 'topic')}; git branch -qf local origin/topic`,
    '(cd "$OTHER"; git amalgam tags record)',
    `git tag -f ${tag} ${pick(['HEAD', 'HEAD~2'])}; ${pick([':', `git push -qf origin ${tag}`])}`,
    `git tag -d ${tag}`,
    `git config amalgam.${pick(['retired', 'fixed', 'floating'])}Tag ${tag}`,
    pick(['git pack-refs --all', 'git amalgam tags check', 'git amalgam tags sync']),
  ]);
  const merge = `git merge -q $(git commit-tree -m m${step} -p HEAD HEAD^{tree}); git push -q`;
  return [pull, pull, `${change}; ${pull}`, `${change}; ${pull}`, merge];
}

function simulate(seed) {
  const isAboutTags = seed % 2 === 1;
  const random = seeded(seed);
  const { remote, ann, bob } = team();
  ann.sh('AMALGAM_SKIP=1 git push -q origin main:topic main:refs/tags/v1');
  const fork = remote.clone('--bare');
  for (const clone of [ann, bob]) clone.sh(`git remote add fork '${fork.dir}'; git fetch -q --all`);
  bob.sh('git branch -q topic origin/topic; git branch -q built-on-main origin/main');
  bob.sh('git branch -q --track local main');
  bob.installed(seed % 8 === 7 ? '--no-track-tags' : '--track-tags');
  const { repo, log } = withCountedNode(bob.with({ OTHER: ann.dir, MINE: bob.dir }));
  for (const name of HOOK_NAMES) repo.write(`.git/hooks/${name}`, judge(log), 0o755);

  const story = [];
  const start = Math.floor(Date.now() / 1000);
  for (const step of range(isAboutTags ? 30 : 60)) {
    const script = random.pick((isAboutTags ? tagActionsOf : headActionsOf)(random, step));
    const date = `${start + step} +0000`;
    const giveUp = 'cd "$MINE"; git merge --abort; git rebase --abort';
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
    t.equal(/WRONG[^]*/.exec(verdicts)?.[0], undefined, `seed ${seed}`, { story });
    for (const line of verdicts.split('\n')) counts.set(line, (counts.get(line) ?? 0) + 1);
  }
  t.comment([...counts].map((entry) => entry.join(': ')).join(', '));
  for (const name of ['post-merge', 'post-commit', 'post-checkout', 'pre-push'])
    t.ok(counts.get(`skipped ${name}`) > 0, `${name} was skipped`);
  t.ok(
    [...counts.keys()].some((line) => line.startsWith('spoke')),
    'and some hooks had news',
  );
});
