// A clone that the first release has set up and used, after the package is replaced where it lies.
import * as fs from 'node:fs';
import t from 'tap';
import { firstRelease } from '../support/release.js';
import { hintsIn, Repo, ROOT } from '../support/sandbox.js';
import { QUIET, refusedAs } from '../support/tags.js';

t.test('an upgrade in place', async (t) => {
  const { root, cli } = firstRelease();
  const remote = Repo.init('--bare');
  const ann = remote.clone();
  const [A, B] = [ann.commit('A'), ann.commit('B')];
  ann.sh(
    `for n in kept moved gone doubted synced; do git tag -am x $n ${A}; done; git push -qu --tags origin main`,
  );
  const bob = remote.clone();
  const config = bob.read('.git/config');
  const old = (...args) => bob.must(process.execPath, [cli, ...args]);
  const advance = () => ann.sh('git pull -q; git commit -q --allow-empty -m more; git push -q');
  old('install');
  old('tags', 'set', 'filed', A);
  bob.git('push', '-q', 'origin', 'main', 'filed');
  remote.git('tag', '-f', 'synced', B);
  old('tags', 'sync');
  remote.sh(`git tag -f moved ${B}; git tag -d gone`);
  advance();
  bob.git('pull', '-q');
  bob.sh('git update-ref -d refs/amalgam/remotes/origin/doubted');
  const before = JSON.parse(old('tags', '--json'));
  t.match(before[0], { name: 'doubted', status: 'removed' }, 'it took a missing ref for a removal');
  const journal = bob.read('.git/amalgam/journal');

  for (const name of ['dist', 'hooks', 'package.json']) {
    fs.rmSync(`${root}/${name}`, { recursive: true });
    fs.cpSync(`${ROOT}/${name}`, `${root}/${name}`, { recursive: true });
  }
  t.match(bob.json('tags'), before, 'all that it stored opens');
  t.match(bob.tryGit('push', 'origin', '+moved'), refusedAs('obsolete'), 'the old hooks still run');
  remote.git('tag', '-d', 'synced');
  t.match(
    bob.tryGit('push', 'origin', 'synced'),
    refusedAs('removed'),
    'what it synced is not fresh',
  );
  const refusal = bob.tryGit('push', 'origin', 'gone');
  t.match(refusal, refusedAs('removed'));
  bob.sh(hintsIn(refusal.stderr)[0]);
  t.equal(bob.refs('refs/tags'), remote.refs('refs/tags'), 'and the false removal has healed');
  advance();
  t.match(
    [bob.tryGit('pull', '-q'), bob.tryGit('commit', '-q', '--allow-empty', '-m', 'x')],
    [QUIET, QUIET],
  );
  t.ok(bob.read('.git/amalgam/journal').startsWith(journal), 'the journal was only added to');

  const reader = firstRelease();
  t.match(
    bob.run(process.execPath, [reader.cli, 'tags', 'check']),
    QUIET,
    'which the first release still reads',
  );
  t.equal(bob.tryAmalgam('install', '--check').status, 0);
  bob.amalgam('uninstall');
  t.same([bob.read('.git/config'), bob.read('.git/hooks/pre-push')], [config, null]);
});
