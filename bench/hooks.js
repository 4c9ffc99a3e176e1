import { rmSync } from 'node:fs';
import { compare } from './measure.js';
import { addCrowd, git } from './repositories.js';

/** Times the installed scripts, as Git runs them, with none of our caches. */
export async function benchHooks({ dir, amalgam, bareNode, runs }) {
  const branch = git(dir, ['symbolic-ref', '--short', 'HEAD']);
  let newTag;
  const before = () => {
    rmSync(`${dir}/.git/amalgam/cache`, { recursive: true, force: true });
    newTag?.();
  };
  const env = { ...process.env, GIT_REFLOG_ACTION: 'pull' };
  const hook = (name, goal, script, args, input = '', expected = /^$/) =>
    compare({
      name,
      ours: { command: `.git/hooks/${script}`, args, cwd: dir, input, before, env },
      peerName: '`node -e 0`',
      peer: bareNode,
      goal,
      runs,
      agree: ({ stderr }) => expected.test(stderr),
    });
  const eachHook = (suffix, goal) => {
    const pulled = git(dir, ['rev-parse', 'HEAD']);
    hook(`post-merge${suffix}`, goal, 'post-merge', ['0']);
    git(dir, ['commit', '-q', '--allow-empty', '-m', 'mine']);
    const mine = git(dir, ['rev-parse', 'HEAD']);
    hook(`post-rewrite${suffix}`, goal, 'post-rewrite', ['rebase']);
    hook(`post-commit${suffix}`, goal, 'post-commit', []);
    hook(`post-checkout${suffix}`, goal, 'post-checkout', [pulled, mine, '1']);
    hook(
      `pre-push${suffix}`,
      goal,
      'pre-push',
      ['origin', 'url'],
      `HEAD ${mine} refs/heads/${branch} ${pulled}\n`,
    );
    git(dir, ['reset', '-q', '--soft', pulled]);
  };

  amalgam('install');
  git(dir, ['fetch', '-q']);
  eachHook('', 3);
  let tags = 0;
  newTag = () => git(dir, ['tag', `new-${++tags}`]);
  hook('post-merge, after a new tag', 3, 'post-merge', ['0']);
  newTag = undefined;
  const other = git(dir, ['commit-tree', '-m', 'other', '-p', 'HEAD~', 'HEAD^{tree}']);
  git(dir, ['update-ref', `refs/remotes/fork/${branch}`, other]);
  hook('post-merge, with a warning', 3, 'post-merge', ['0'], '', /1 other head/);
  git(dir, ['update-ref', '-d', `refs/remotes/fork/${branch}`]);
  hook('post-checkout of a file', undefined, 'post-checkout', [other, other, '0']);
  await addCrowd(dir);
  eachHook(', crowded', 5);
}
