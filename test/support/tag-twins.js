// Plays a simulation twice, command by command, and fails at the first difference between the two.
// TWIN says what the second player is:
//
//     release    the release 4110a6f
//     no-cache   this build, whose cache/ is deleted before some of the commands
import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { seeded } from './random.js';
import { secondRelease } from './release.js';
import { CLI, hintsIn, NEW_FORMATS, Repo, temporaryFolder } from './sandbox.js';

export const TWIN = process.env.TWIN;

let release;

function releasePlayer() {
  const [{ cli }, bin] = [secondRelease(), temporaryFolder()];
  fs.symlinkSync(cli, `${bin}/git-amalgam`);
  return { cli, env: { PATH: `${bin}:${process.env.PATH}` } };
}

/** What may differ between twins in JSON and hints, and what it is compared as. */
const SAME_MEANING = [
  // The job dates its own commits, so those of the tag branch have other ids.
  [/"head": "\w+",(\s+"line": \d+,)\s+"commit": "\w+",(\s+"author": "git-amalgam")/g, '$1$2'],
  // The release didn't name the tag branch, declared names in a clone's config, and gave whole ids.
  [/,\s+"branch": "amalgam\/tags"/g, ''],
  [/ -f \S+git rev-parse \S+| && git add :\/.gitamalgam|, commit and push this/g, ''],
  [/(refs\/tags\/\w+:[0-9a-f]{12}|origin [0-9a-f]{12})[0-9a-f]+/g, '$1'],
  // The branch check's hints are not about tags.
  [/^git .*amalgam\.branchCheck.*/gm, ''],
];

/** What the repositories of one game share. */
function newGame(twin, seed) {
  assert.match(twin, /^(release|no-cache)$/, 'TWIN');
  const player = twin === 'release' ? (release ??= releasePlayer()) : { cli: CLI, env: {} };
  const folders = [temporaryFolder(), temporaryFolder()];
  return { ...player, twin, seed, folders, random: seeded(seed), commands: [] };
}

/** A repository that exists twice. The caller sees the results of the first. */
class TwinRepo extends Repo {
  constructor(game) {
    super(fs.mkdtempSync(`${game.folders[0]}/repo-`));
    this.game = game;
    this.second = new Repo(this.dir.replace(...game.folders), game.env);
    fs.mkdirSync(this.second.dir);
  }

  clone(...flags) {
    const clone = new TwinRepo(this.game);
    clone.git('clone', '-q', ...flags, this.dir, '.');
    return clone;
  }

  write(name, content) {
    super.write(name, content);
    this.second.write(name, content);
  }

  /** Both run the twin's build, so that they write the same tag branch. */
  runJob(...args) {
    return this.run(process.execPath, [this.game.cli, ...args, '--json']);
  }

  run(command, args, options) {
    const { twin, seed, folders, cli, random, commands } = this.game;
    if (twin === 'no-cache' && random.chance(0.5)) this.second.remove('.git/amalgam/cache');
    // With the same dates and messages, both make the same objects.
    const date = `${Math.floor(Date.now() / 1000)} +0000`;
    const env = { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date, GIT_EDITOR: 'echo Merge >' };
    const first = new Repo(this.dir, env).run(command, args, options);
    const ownArgs = args.map((arg) => (arg === CLI ? cli : arg.replaceAll(...folders)));
    const second = this.second.with(env).run(command, ownArgs, options);

    const line = `${this.dir.slice(-6)}: ${args.join(' ')}`;
    if (!/: (for-each-ref|rev-parse)/.test(line)) commands.push(line);
    const [mine, theirs] = [first, second].map(({ status, stdout, stderr }) => {
      const printed = args.includes('--json') || !args.includes(CLI) ? stdout : '';
      // A pull gives each note once, and remembers that in the cache.
      const hints = twin === 'no-cache' && args.includes('pull') ? [] : hintsIn(stderr);
      const text = [status, printed, ...hints].join('\n').replaceAll(folders[1], folders[0]);
      return SAME_MEANING.reduce((left, [from, to]) => left.replace(from, to), text);
    });
    const story = `${commands.join('\n')}\nthis build: ${first.text}\n${twin}: ${second.text}`;
    assert.ok(mine === theirs, `the twins differ, seed ${seed}:\n${story}`);
    return first;
  }
}

/** Like `team`. With `twin`, each repository exists twice. */
export function twinTeam(twin, seed, prepare) {
  const remote = new TwinRepo(newGame(twin, seed));
  remote.git('init', '-q', '--bare');
  const ann = remote.clone();
  const [A, B, C] = ['A', 'B', 'C'].map((name) => ann.commit(name));
  prepare(ann, { A, B, C });
  ann.git('push', '-q', '-u', '--tags', 'origin', 'main');
  return { remote, ann: ann.installed(), bob: remote.clone().installed(), A, B, C };
}

/** Asks for all that a clone knows of tags: twins must agree on it, and so must the backends. */
export function compareAnswers(repo, seed) {
  repo.refs('refs/tags', 'refs/amalgam');
  for (const query of [['tags'], ['tags', 'check'], ['tags', 'sync', '--dry-run']]) {
    // The first question brings the journal up to date for both.
    if (query.length === 1) repo.json('tags', 'check');
    const answer = repo.json(...query);
    if (NEW_FORMATS) continue;
    const other = new Repo(repo.dir).json('--backend', 'isomorphic-git', ...query);
    assert.deepEqual(other, answer, `the backends differ on ${query.join(' ')}, seed ${seed}`);
  }
}
