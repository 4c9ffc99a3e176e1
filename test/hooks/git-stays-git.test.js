// The same ordinary commands in a plain clone and in an installed one. Each difference that is
// allowed here is a row of "What changes in Git" in docs/hooks.md.
import t from 'tap';
import { Repo, temporaryFolder } from '../support/sandbox.js';

const START = `git init -q --bare origin.git; git clone -q origin.git other 2>/dev/null; cd other
  for n in 1 2 3; do echo $n >f$n; git add .; git commit -qm c$n; done
  git tag -am one v1 HEAD~; git tag light; git push -q --tags origin main; cd ..
  git clone -q origin.git mine; git clone -q --bare origin.git fork.git
  git -C mine remote set-url origin ../origin.git`;

const theirs = (script) => `(cd ../other; git pull -q; ${script}) >/dev/null 2>&1`;
const change = (name) => `echo ${name} >${name}; git add ${name}; git commit -m ${name}`;

const COMMANDS = `
git status
${change('a')}
git commit --amend -m reworded
git push
git switch -c topic
${change('b')}
git push -u origin topic
git branch -avv
git switch main
git merge --no-ff topic
git tag -am two v2
git push --follow-tags
git tag -n
git describe
git describe --tags --always HEAD~
${theirs(`${change('c')}; git tag -am three v3; git push --follow-tags`)}
git fetch
git status -sb
git pull
${change('d')}
${theirs(`${change('e')}; git push`)}
git pull --rebase
git push
git log --graph --oneline --decorate --all
git log --oneline --decorate --tags
git show -s v2
git shortlog -s HEAD
git name-rev HEAD~ HEAD~2
git describe --contains HEAD~3
git describe --all --match '*' v3^{}
git tag --contains HEAD~3
echo dirty >>a; git stash
git switch topic
git stash pop
git checkout -- a
git rebase main
git push --force-with-lease
git cherry-pick -x main~1 || git cherry-pick --abort
git revert --no-edit HEAD
git reset --hard HEAD~
git switch --detach v1
git switch main
git bisect start main v1
git bisect run test ! -e c
git bisect reset
git worktree add ../tree topic
(cd ../tree; ${change('f')}; git push)
git worktree remove ../tree
git merge --squash topic
git commit -m squashed
git tag -f light
git push -f origin light
git tag -d v2
git push origin :v2
git push origin :topic
git branch -D topic
git branch -m main trunk; git branch -m trunk main
git notes add -m note
git push origin refs/notes/commits
git fetch --prune
git fetch --tags
git fetch --all
git ls-remote
git remote -v
git remote prune origin
git remote add -f fork ../fork.git
git remote rename fork mirror
git remote remove mirror
git reflog
git pack-refs --all
git gc -q
git fsck --no-dangling --no-progress
git archive v1 | git hash-object --stdin
git format-patch --stdout -1
git bundle create -q ../bundle --branches --tags; git bundle list-heads ../bundle
git clone -q . ../copy; git -C ../copy for-each-ref
git clean -ndx
git status
git for-each-ref`
  .trim()
  .split('\n');

/** Git lists the tracking refs beside the others, and widens its columns for them. */
function withoutTrackingRefs(text) {
  const lines = text.split('\n').filter((line) => !line.includes('refs/amalgam/remotes/'));
  return lines.join('\n').replace(/ +/g, ' ');
}

/** One side's folder, and a way to run a command in its clone at a set time. */
function side(now) {
  const root = new Repo(temporaryFolder());
  const at = (step) =>
    root.with({
      GIT_AUTHOR_DATE: `${now + step} +0000`,
      GIT_COMMITTER_DATE: `${now + step} +0000`,
    });
  at(0).sh(START);
  return (command, step) => {
    const { status, text } = at(step)
      .at('mine')
      .run('sh', ['-c', `exec 2>&1; ${command}`]);
    return { status, text: text.replaceAll(root.dir, '') };
  };
}

function sides(...flags) {
  const now = Math.floor(Date.now() / 1000);
  const [plain, installed] = [side(now), side(now)];
  installed(`git amalgam install ${flags.join(' ')}`, 0);
  return { plain, installed };
}

for (const flags of [[], ['--no-track-tags']]) {
  t.test(`a long day's commands, after install ${flags}`, async (t) => {
    const { plain, installed } = sides(...flags);
    const comparable = ({ status, text }) => [
      status,
      flags.length ? text : withoutTrackingRefs(text),
    ];
    for (const [i, command] of COMMANDS.entries()) {
      const [expected, found] = [plain, installed].map((run) => run(command, i + 1));
      t.strictSame(comparable(found), comparable(expected), command);
    }
    installed('git amalgam uninstall', 0);
    for (const command of ['git gc -q', 'git for-each-ref', 'git config --local --list'])
      t.strictSame(installed(command, 100), plain(command, 100), `${command}, after uninstall`);
  });
}

t.test('the differences that remain, and their ways out', async (t) => {
  const { plain, installed } = sides();
  const both = (command) => [plain, installed].map((run) => run(command, 1));
  const statuses = (command) => both(command).map(({ status }) => status);
  const stray = (name) =>
    both(theirs(`git push origin $(git commit-tree -m ${name} HEAD^{tree}):refs/tags/${name}`));

  const mentionsTag = (command) => statuses(`${command} | grep -e amalgam/remotes -e refs/tags`);
  t.strictSame(
    mentionsTag('git describe --all v1^{} 2>&1'),
    [1, 0],
    'describe --all may pick a tracking ref',
  );
  t.strictSame(mentionsTag('git remote show origin'), [1, 0], 'remote show lists them');

  stray('stray');
  t.strictSame(statuses('git fetch; git rev-parse --verify stray'), [128, 0], 'a tag on no branch');
  stray('unwanted');
  const hasCommit = 'git cat-file -e $(git -C ../origin.git rev-parse unwanted)';
  t.strictSame(
    statuses(`git fetch --no-tags origin main; ${hasCommit}`),
    [1, 1],
    'naming a branch',
  );
  t.strictSame(
    statuses(`git fetch --no-tags; ${hasCommit}`),
    [1, 0],
    'and its commit with --no-tags',
  );

  const branches = "'+refs/heads/*:refs/remotes/origin/*'";
  t.strictSame(
    statuses(`git config remote.origin.fetch ${branches}`),
    [0, 5],
    "the refspec can't be set without naming the old one",
  );
  t.strictSame(
    statuses(`git config remote.origin.fetch ${branches} refs/heads`),
    [0, 0],
    'but can with it',
  );

  const isMirrored = 'git push -q --mirror ../fork.git; git ls-remote ../fork.git | grep amalgam';
  t.strictSame(statuses(isMirrored), [1, 0], 'push --mirror copies the tracking refs');
  t.strictSame(
    statuses('git remote rename origin renamed 2>&1 | grep -i refspec'),
    [1, 0],
    'remote rename warns of the refspec',
  );
});
