// A step is the start of each Git that may change something, and each change of a ref inside one.
import t from 'tap';
import { CLI, Repo, temporaryFolder } from '../support/sandbox.js';
import { needs } from '../support/tools.js';
import { act, leaked, subjects } from './update-story.js';

const CHANGING = ['stash', 'rebase', 'merge', 'switch', 'update-index'];

/** Each runs in a process below the command, whose id and process group is `$command`. */
const FAULTS = {
  'a kill': { script: 'kill -KILL -$command 0' },
  'Ctrl-C': { script: 'kill -INT -$command' },
  'a full disk': {
    // With a limit of no bytes on the size of files, every write fails from here on.
    script: 'for pid in $command $(cat "$here/git") $PPID; do prlimit --pid $pid --fsize=0; done',
    options: needs('prlimit'),
  },
};

/** Runs the command, and says whether it came as far as the step that fails. */
function runWithFault(repo, args, script, step) {
  const bin = new Repo(temporaryFolder());
  const count = `#!/bin/sh\nhere='${bin.dir}/state'; command=$(cat "$here/command")
    [ ! -e "$here/failed" ] || exit 0
    echo >>"$here/steps"; [ $(wc -l <"$here/steps") = ${step} ] || exit 0
    : >"$here/failed"; ${script}; exit 0\n`;
  const git = `#!/bin/sh\ntrap '' XFSZ; here='${bin.dir}/state'
    case $1 in ${CHANGING.join('|')})
      [ -e "$here/failed" ] || { echo $PPID >"$here/command"; echo $$ >"$here/git"; '${bin.dir}/step'; };;
    esac
    exec '${repo.sh('command -v git')}' "$@"\n`;
  bin.write('state/steps', '');
  bin.write('step', count, 0o755);
  bin.write('git', git, 0o755);
  const hook = `#!/bin/sh\n[ $1 != committed ] || exec '${bin.dir}/step'\n`;
  repo.write('.git/hooks/reference-transaction', hook, 0o755);
  const result = repo
    .with({ PATH: `${bin.dir}:${process.env.PATH}` })
    .run(process.execPath, [CLI, ...args], { detached: true });
  repo.remove('.git/hooks/reference-transaction');
  return { ...result, hasFailed: bin.read('state/failed') !== null };
}

const lines = (top, bottom) => `${top}\\n2\\n3\\n4\\n5\\n6\\n7\\n${bottom}\\n`;
const EDITS = `echo staged >one; git add one; echo edited >one; printf '${lines('a', 'Bob')}' >shared`;

/** Bob has edits, and origin has changed the other end of one of those files. */
function behind(work, isPurged) {
  const { ann, bob, purge } = leaked();
  act(ann, `printf '${lines('a', 'z')}' >shared; git add .; git commit -qm shared; git push -q`);
  act(bob, `git pull -q; ${work}; ${EDITS}`);
  const edit = `printf '${lines('Ann', 'z')}' >shared; git commit -qam edit`;
  if (isPurged) purge(edit);
  else act(ann, `${edit}; git push -q`);
  bob.git('fetch', '-q');
  return bob;
}

/** Where all of Bob's edits are, the staged version too. */
function placeOfEdits(repo) {
  const show = (name) => repo.tryGit('show', name).stdout;
  const areWhole = (staged, one, shared) =>
    staged === 'staged\n' && one === 'edited\n' && /Bob\n$/.test(shared);
  if (areWhole(show(':one'), repo.read('one'), repo.read('shared'))) return 'work tree';
  return areWhole(show('stash^2:one'), show('stash:one'), show('stash:shared')) ? 'stash' : 'lost';
}

for (const [args, original, work] of [
  [['update'], behind(':', false), /shared/],
  [['update', '--onto', 'origin/main'], behind('commit mine', true), /mine$/],
]) {
  for (const [fault, { script, options = {} }] of Object.entries(FAULTS)) {
    t.test(`${fault} at each step of ${args.join(' ')}`, options, async (t) => {
      const statuses = new Set();
      let step = 1;
      for (; ; step++) {
        const repo = original.copy();
        const { text, status, signal, hasFailed } = runWithFault(repo, args, script, step);
        if (!hasFailed) break;
        statuses.add(status);
        const place = placeOfEdits(repo);
        const isUntold = place === 'stash' && signal === 'SIGKILL';
        const told = isUntold ? repo.tryAmalgam(...args, '--dry-run').text : text;
        const isSafe = place === 'work tree' || (place === 'stash' && told.includes('stash@{0}'));
        t.ok(isSafe, `step ${step}: my edits are in the ${place}, as I am told`, { told });
        t.match(subjects(repo, 'main'), work, `step ${step}: the branch has my commits`);
        if (fault === 'Ctrl-C') {
          const state = [place, repo.git('branch', '--show-current'), repo.id('stash')];
          t.strictSame(state, ['work tree', 'main', null], `step ${step}: nothing is half done`, {
            told,
          });
        }
      }
      t.ok(step > 6, `it was tried at ${step - 1} steps`);
      t.ok(
        [...statuses].some((status) => status !== 0),
        'the fault made the command fail',
      );
    });
  }
}

t.test('after a kill, every next command names the stash entry', async (t) => {
  const repo = behind('commit mine', true);
  repo.write('.git/hooks/post-checkout', '#!/bin/sh\nrm "$0"; kill -KILL 0\n', 0o755);
  repo.run(process.execPath, [CLI, 'update', '--onto', 'origin/main'], { detached: true });
  for (const args of [[], ['update'], ['update', '--undo']]) {
    const { stderr } = repo.tryAmalgam(...args);
    t.match(stderr, /stash@\{0\} holds changes/, `git amalgam ${args.join(' ')}`);
  }
  repo.sh('git rebase --abort; git stash pop -q --index');
  t.equal(placeOfEdits(repo), 'work tree', 'and it brings them back');
});
