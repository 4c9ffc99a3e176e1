// The CI examples' own commands, run here as a host would, and a repair of a really signed tag.
import * as fs from 'node:fs';
import t from 'tap';
import { serveOverHttp } from '../support/http.js';
import { checkoutOf, recordedTeam } from '../support/record.js';
import { PLAIN_PATH, Repo, ROOT, temporaryFolder } from '../support/sandbox.js';

/** The built package with no scripts or dependencies, so that npm needs no registry. */
function localPackage() {
  const folder = temporaryFolder();
  for (const name of ['dist', 'hooks'])
    fs.cpSync(`${ROOT}/${name}`, `${folder}/${name}`, { recursive: true });
  const { name, version, bin } = JSON.parse(fs.readFileSync(`${ROOT}/package.json`, 'utf8'));
  fs.writeFileSync(`${folder}/package.json`, JSON.stringify({ name, version, bin }));
  return folder;
}

const JOBS = {
  'github-workflow.yml': /^ +- run: (.*)$/gm,
  'gitlab-ci.yml': /^ +- ((?:git|npx) .*)$/gm,
};

for (const [file, commandPattern] of Object.entries(JOBS)) {
  t.test(file, async (t) => {
    const commands = [...new Repo(ROOT).read(`examples/${file}`).matchAll(commandPattern)];
    const { remote, ann, stale, B } = recordedTeam('none');
    const http = await serveOverHttp(t, { password: 'token' });
    const env = {
      PATH: PLAIN_PATH,
      AMALGAM_PACKAGE: localPackage(),
      CI_REPOSITORY_URL: http.url(remote, 'gitlab-ci-token'),
      npm_config_offline: 'true',
    };
    const runJob = () => {
      const job = checkoutOf(remote).with(env);
      // Both hosts leave the job on no branch at times, and GitHub puts its token in a header.
      job.sh(`git switch -q --detach; git remote set-url origin '${http.url(remote)}'`);
      if (file.startsWith('github')) {
        job.git(
          'config',
          'http.extraHeader',
          `Authorization: Basic ${btoa('x-access-token:token')}`,
        );
      }
      return job.sh(commands.map(([, command]) => command).join('\n'));
    };

    t.match(runJob(), /^started amalgam\/tags/);
    ann.sh(`git tag -fam Moved v1 ${B}; git push -q origin +v1 :old`);
    t.match(runJob(), /^recorded/);
    const live = remote.refs();
    stale.git('push', '-qf', '--tags');
    t.match(runJob(), /repaired/);
    t.equal(remote.refs(), live);
  });
}

t.test('a repair restores the very tag object, with its signature', async (t) => {
  const { remote, ann, stale, B } = recordedTeam('job');
  const key = ann.path('.git/key');
  ann.sh(`ssh-keygen -q -t ed25519 -N '' -f '${key}'; echo "tester@example.com $(cat '${key}.pub')" >'${key}.signers'
    git -c gpg.format=ssh -c user.signingKey='${key}' tag -fsm Signed v1 ${B}; git push -qf origin v1`);
  checkoutOf(remote).amalgam('tags', 'record');
  stale.git('push', '-qf', '--tags');
  remote.git('gc', '-q', '--prune=now');
  t.equal(remote.id(`${ann.id('v1')}^{tag}`), null, 'only the copy is left');

  checkoutOf(remote).amalgam('tags', 'record', '--repair');
  t.equal(remote.id('v1'), ann.id('v1'));
  t.match(
    remote.clone().tryGit('-c', `gpg.ssh.allowedSignersFile=${key}.signers`, 'verify-tag', 'v1'),
    {
      status: 0,
      stderr: /Good "git" signature for tester@example.com/,
    },
  );
});
