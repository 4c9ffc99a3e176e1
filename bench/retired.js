import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compareAdded, printAddedHeader } from './measure.js';
import { git } from './repositories.js';

const DECLARED = 100;
const COMMITS_PER_PUSH = 3;

/** What 100 retired commits add to a push of a few commits, with the hooks in either case. */
export function benchRetired({ title, dir, scratch, amalgam, bareNode, runs }) {
  const remote = `${dir}-remote.git`;
  git(scratch, ['clone', '-q', '--bare', '--shared', dir, remote]);
  git(dir, ['remote', 'set-url', 'origin', remote]);
  amalgam('install');
  const commitOn = (parent, message) =>
    git(dir, ['commit-tree', '-p', parent, '-m', message, 'HEAD^{tree}']);

  // As after a purge, the clone still has the retired commits, on no branch.
  const ids = Array.from({ length: DECLARED }, (_, n) => commitOn('HEAD~', `leak ${n}`));
  const digests = ids.map((id) => `sha256:${createHash('sha256').update(id).digest('hex')}`);
  let pushes = 0;
  const pushDeclaring = (values) => {
    const file = join(scratch, `retired-${pushes++}.config`);
    writeFileSync(file, `[amalgam]\n${values.map((it) => `retiredCommit = ${it}\n`).join('')}`);
    const job = { command: 'git', args: ['-c', `include.path=${file}`, 'push', '-q'], cwd: dir };
    const before = () => {
      let tip = 'HEAD';
      for (let n = 0; n < COMMITS_PER_PUSH; n++) tip = commitOn(tip, `change ${pushes++}`);
      git(dir, ['update-ref', 'HEAD', tip]);
    };
    return { ...job, before };
  };
  const refuses = ({ args }) => {
    try {
      const leak = ['--dry-run', 'origin', `${ids[0]}:refs/heads/leak`];
      execFileSync('git', [...args, ...leak], { cwd: dir, stdio: 'pipe' });
      return false;
    } catch (error) {
      return String(error.stderr).includes('retired');
    }
  };

  printAddedHeader(`${title}: ${DECLARED} retired commits`);
  for (const [form, values] of Object.entries({ id: ids, digest: digests })) {
    const [ours, base] = [pushDeclaring(values), pushDeclaring([])];
    const row = { ours, base, unit: bareNode, agree: ({ stderr }) => stderr === '' };
    compareAdded({ ...row, name: `the first push, by ${form}`, runs: 1 });
    compareAdded({ ...row, name: `a later push, by ${form}`, runs });
    if (!refuses(ours)) throw new Error(`a commit retired by ${form} was not refused`);
  }
}
