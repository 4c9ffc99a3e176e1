// Real repositories in temporary folders, cut off from the machine's Git configuration.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import tap from 'tap';
import { openRepository } from '../../dist/index.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url)).slice(0, -1);
export const CLI = join(ROOT, 'dist/git-amalgam.cjs');

/**
 * With NEW_GIT set to the folder of another Git, 2.45 or later, the tests run on that, and new
 * repositories have reftable and SHA-256, as they will in Git 3.
 */
export const NEW_FORMATS = Boolean(process.env.NEW_GIT);
/** Options for a test that needs ref files or SHA-1, as those on isomorphic-git do. */
export const NEEDS_OLD_FORMATS = { skip: NEW_FORMATS && 'needs ref files and SHA-1' };
export const ZERO = '0'.repeat(NEW_FORMATS ? 64 : 40);
if (NEW_FORMATS) {
  const bin = resolve(process.env.NEW_GIT, 'bin');
  fs.accessSync(`${bin}/git`);
  process.env.PATH = `${bin}:${process.env.PATH}`;
}

// tap allows a whole file 30 seconds, which a busy machine or a larger ROUNDS can exceed.
tap.setTimeout(30 * 60 * 1000);

const home = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'amalgam-test-')));
process.on('exit', () => fs.rmSync(home, { recursive: true, force: true }));

fs.mkdirSync(join(home, 'bin'));
fs.symlinkSync(CLI, join(home, 'bin/git-amalgam'));
fs.mkdirSync(join(home, 'template'));
fs.writeFileSync(
  join(home, '.gitconfig'),
  `[user]\nname = Tester\nemail = tester@example.com
[init]\ndefaultBranch = main\ntemplateDir = ${home}/template
${NEW_FORMATS ? 'defaultRefFormat = reftable\ndefaultObjectFormat = sha256' : ''}
[pull]\nrebase = false
[advice]\ndetachedHead = false
[protocol "file"]\nallow = always
[gc]\nauto = 0
[maintenance]\nauto = false\n`,
);

/** The environment before the tests changed it, for npm. */
export const OUTER_ENV = { ...process.env, NODE_OPTIONS: '' };
/** PATH without our executable. */
export const PLAIN_PATH = process.env.PATH;

for (const name of Object.keys(process.env)) {
  if (
    /^(GIT_|AMALGAM_SKIP|HUSKY|npm_lifecycle|npm_package|NODE_OPTIONS|NODE_TEST|NODE_EXTRA_CA|NO_COLOR|.*_proxy$)/i.test(
      name,
    )
  ) {
    delete process.env[name];
  }
}
Object.assign(process.env, {
  PATH: `${home}/bin:${PLAIN_PATH}`,
  HOME: home,
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_EDITOR: 'true',
  XDG_CONFIG_HOME: home,
  LC_ALL: 'C',
  TZ: 'UTC',
});

export function temporaryFolder() {
  return fs.mkdtempSync(join(home, 'case-'));
}

export class Repo {
  constructor(dir, env = {}) {
    this.dir = dir;
    this.env = env;
  }

  static init(...flags) {
    const repo = new Repo(temporaryFolder());
    repo.git('init', '-q', ...flags);
    return repo;
  }

  with(env) {
    return new Repo(this.dir, { ...this.env, ...env });
  }

  at(path) {
    return new Repo(this.path(path), this.env);
  }

  /** Never throws: gives `{ status, stdout, stderr }`, and both streams as `text`. */
  run(command, args, options = {}) {
    const { status, signal, stdout, stderr, error } = spawnSync(command, args, {
      cwd: this.dir,
      env: { ...process.env, ...this.env },
      encoding: 'utf8',
      maxBuffer: 1 << 28,
      ...options,
    });
    if (error && error.code !== 'EPIPE') throw error;
    return { status, signal, stdout, stderr, text: stdout + stderr };
  }

  must(command, args, options) {
    const result = this.run(command, args, options);
    if (result.status !== 0) throw new Error(`${command} ${args.join(' ')}\n${result.text}`);
    return result.stdout.trimEnd();
  }

  git(...args) {
    return this.must('git', args);
  }

  tryGit(...args) {
    return this.run('git', args);
  }

  sh(script) {
    return this.must('sh', ['-ec', script]);
  }

  amalgam(...args) {
    return this.must(process.execPath, [CLI, ...args]);
  }

  tryAmalgam(...args) {
    return this.run(process.execPath, [CLI, ...args]);
  }

  json(...args) {
    const { stdout, text } = this.tryAmalgam(...args, '--json');
    if (stdout === '') throw new Error(text);
    return JSON.parse(stdout);
  }

  open(options) {
    return openRepository({ dir: this.dir, ...options });
  }

  /** What a name stands for, unpeeled; null if nothing. */
  id(name = 'HEAD') {
    return this.tryGit('rev-parse', '-q', '--verify', name).stdout.trim() || null;
  }

  path(name) {
    return join(this.dir, name);
  }

  read(name) {
    return fs.existsSync(this.path(name)) ? fs.readFileSync(this.path(name), 'utf8') : null;
  }

  write(name, content, mode) {
    fs.mkdirSync(dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), content);
    if (mode) fs.chmodSync(this.path(name), mode);
  }

  remove(name) {
    fs.rmSync(this.path(name), { recursive: true, force: true });
  }

  /** Commits `files`, where null deletes, without running our hooks. */
  commit(subject, files = {}) {
    for (const [name, content] of Object.entries(files)) {
      if (content === null) this.remove(name);
      else this.write(name, content);
    }
    const names = Object.keys(files);
    const script = `subject=$1; shift; [ $# = 0 ] || git --literal-pathspecs add -- "$@"
      AMALGAM_SKIP=1 git commit -q --allow-empty -m "$subject"; git rev-parse HEAD`;
    return this.must('sh', ['-ec', script, 'sh', subject, ...names]);
  }

  clone(...flags) {
    const clone = new Repo(temporaryFolder(), this.env);
    const isLimited = flags.some((flag) => /^--(depth|filter)/.test(flag));
    clone.git('clone', '-q', ...flags, isLimited ? `file://${this.dir}` : this.dir, '.');
    return clone;
  }

  copy() {
    const copy = new Repo(temporaryFolder(), this.env);
    fs.cpSync(this.dir, copy.dir, { recursive: true, verbatimSymlinks: true });
    return copy;
  }

  installed(...flags) {
    this.amalgam('install', ...flags);
    return this;
  }

  /** Every ref with its object, to show that nothing has changed. */
  refs(...patterns) {
    return this.git('for-each-ref', '--format=%(refname) %(objectname)', ...patterns);
  }
}

function newTeam(prepare) {
  const remote = Repo.init('--bare');
  const ann = remote.clone();
  const [A, B, C] = ann
    .sh(
      'for n in A B C; do printf $n > $n.txt; git add .; git commit -qm $n; done; git rev-list --reverse HEAD',
    )
    .split('\n');
  prepare?.(ann, { A, B, C });
  ann.git('push', '-q', '-u', '--tags', 'origin', 'main');
  return { remote, ann: ann.installed(), bob: remote.clone().installed(), A, B, C };
}

/** The same situation in other folders, which is far quicker than making it again. */
export function copyOfTeam(original) {
  const [remote, ann, bob] = [original.remote, original.ann, original.bob].map((repo) =>
    repo.copy(),
  );
  for (const clone of [ann, bob]) {
    for (const name of ['.git/config', '.git/amalgam/journal']) {
      clone.write(name, clone.read(name).replaceAll(original.remote.dir, remote.dir));
    }
  }
  return { ...original, remote, ann, bob };
}

const teams = new Map();

/** A bare remote with three commits, A, B and C, and two clones with the hooks. */
export function team(prepare) {
  if (!teams.has(prepare)) teams.set(prepare, newTeam(prepare));
  return copyOfTeam(teams.get(prepare));
}

export function identify(repo, name) {
  repo.sh(`git config user.name ${name}; git config user.email ${name.toLowerCase()}@example.com`);
  return repo;
}

/** The commands of the hints in some output whose purpose matches. */
export function hintsIn(text, purpose = /./) {
  return [...text.matchAll(/^hint: ([^:]+): (git .*|npm .*)$/gm)]
    .filter(([, why]) => purpose.test(why))
    .map(([, , command]) => command);
}
