// What the examples share: a temporary folder with real Git, and a way to show each command.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const packageRoot = fileURLToPath(new URL('..', import.meta.url));
export const root = realpathSync(mkdtempSync(join(tmpdir(), 'amalgam-example-')));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

mkdirSync(join(root, 'bin'));
symlinkSync(join(packageRoot, 'dist/git-amalgam.cjs'), join(root, 'bin/git-amalgam'));
writeFileSync(
  join(root, '.gitconfig'),
  '[init]\ndefaultBranch = main\n[pull]\nrebase = false\n[advice]\ndetachedHead = false\n',
);

const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(GIT_|HUSKY|AMALGAM_)/.test(name),
);

/** A shell in a folder. `show` prints a command and its output; `quietly` only runs it. */
export function shellIn(folder, person = 'Demo') {
  const env = {
    ...Object.fromEntries(inherited),
    PATH: `${root}/bin:${process.env.PATH}`,
    HOME: root,
    XDG_CONFIG_HOME: root,
    GIT_CONFIG_NOSYSTEM: '1',
    npm_config_update_notifier: 'false',
  };
  // Fixed names and dates give the same ids on every run.
  for (const role of ['AUTHOR', 'COMMITTER']) {
    env[`GIT_${role}_NAME`] = person;
    env[`GIT_${role}_EMAIL`] = `${person.toLowerCase()}@example.com`;
    env[`GIT_${role}_DATE`] = '2024-05-01T12:00:00Z';
  }
  const quietly = (script, expected = 0) => {
    const options = { cwd: join(root, folder), env, encoding: 'utf8' };
    const { status, stdout } = spawnSync('sh', ['-ec', `exec 2>&1\n${script}`], options);
    if (status !== expected) throw new Error(`"${script}" exited with ${status}:\n${stdout}`);
    return stdout.replaceAll(`${root}/`, '');
  };
  const show = (command, expected) => {
    process.stdout.write(`${folder}$ ${command}\n${quietly(command, expected)}`);
  };
  return { quietly, show };
}

export function heading(text) {
  console.log(`\n== ${text}\n`);
}

/** A bare `origin.git` with one commit tagged v1, and a shell in each clone named. */
export function clonesOfOneRemote(...names) {
  shellIn('.').quietly(`git init -q --bare origin.git
    git init -q seed; cd seed; git commit -q --allow-empty -m Start; git tag v1
    git push -q ../origin.git main v1; cd ..
    for name in ${names.join(' ')}; do git clone -q origin.git $name; done`);
  return names.map((name) => shellIn(name));
}

/** A history in which the bug, the file `bug`, came in on a branch that forked before `v2`. */
export function historyWithSideBranch(shell) {
  shell.quietly(`commit() { git commit -q --allow-empty -m "$1"; }
    git switch -qc cache; commit 'Add a cache'; touch bug; git add bug; commit 'Skip the lock'
    commit 'Tune the cache'; git switch -q main; commit 'Release 2'; git tag v2; commit 'Update the docs'
    git merge -q --no-ff -m 'Merge the cache' cache; git branch -qd cache; commit 'Tidy up'`);
}
