// The CI examples' own commands, run here as a host would, and a repair of a really signed tag.
import * as fs from 'node:fs';
import t from 'tap';
import { serveOverHttp } from '../support/http.js';
import { checkoutOf, recordedTeam } from '../support/record.js';
import { PLAIN_PATH, Repo, ROOT, temporaryFolder } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const example = (file) => new Repo(ROOT).read(`examples/${file}`);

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
    const commands = [...example(file).matchAll(commandPattern)];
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

    t.match(runJob(), /^started amalgam\/tags/, 'the first run starts the tag branch');
    ann.sh(`git tag -fam Moved v1 ${B}; git push -q origin +v1 :old`);
    t.match(runJob(), /^recorded/, 'the next records a move and a removal');
    const live = remote.refs();
    stale.git('push', '-qf', '--tags');
    t.match(runJob(), /repaired/, 'and the third repairs a stale push');
    t.equal(remote.refs(), live, 'so that all is as it was');
  });
}

t.test('the GitHub workflow is valid', needs('actionlint'), async (t) => {
  const lint = (input) => new Repo(temporaryFolder()).run('actionlint', ['-'], { input });
  const workflow = example('github-workflow.yml');
  t.hasStrict(lint(workflow), { status: 0, text: '' }, 'actionlint finds nothing');
  t.equal(lint(workflow.replace('runs-on', 'run-on')).status, 1, 'as it would in a broken one');
  t.match(workflow, /cron: '\d+ \* \* \* \*'/, 'its schedule is hourly');
});

t.test("the GitLab job is valid beside a pipeline's own", needs('gitlab-ci-local'), async (t) => {
  const project = Repo.init();
  project.commit('start');
  const own = `stages: [build]\nbefore_script: [npm ci]\ndefault: { services: [postgres] }
build: { stage: build, script: [make] }\n`;
  const preview = (job) => {
    project.write('.gitlab-ci.yml', own + job);
    return project.run('gitlab-ci-local', ['--preview']);
  };
  const job = example('gitlab-ci.yml');
  const { status, stdout, stderr } = preview(job);
  t.equal(status, 0, 'gitlab-ci-local takes the pipeline', { stderr });
  const [theirs, ours] = stdout.split('\nrecord-tags:');
  t.match(theirs, /postgres[^]*npm ci/, 'whose own job has its service and script');
  t.notMatch(ours, /postgres|npm ci/, 'and ours has neither');
  t.equal(preview(job.replace(/ +stage: .*\n/, '')).status, 1, 'without its stage it would fail');
});

t.test(
  'a repair restores the very tag object, with its signature',
  needs('ssh-keygen'),
  async (t) => {
    const { remote, ann, stale, B } = recordedTeam('job');
    const key = ann.path('.git/key');
    ann.sh(`ssh-keygen -q -t ed25519 -N '' -f '${key}'; echo "tester@example.com $(cat '${key}.pub')" >'${key}.signers'
    git -c gpg.format=ssh -c user.signingKey='${key}' tag -fsm Signed v1 ${B}; git push -qf origin v1`);
    checkoutOf(remote).amalgam('tags', 'record');
    stale.git('push', '-qf', '--tags');
    remote.git('gc', '-q', '--prune=now');
    t.equal(remote.id(`${ann.id('v1')}^{tag}`), null, 'only the copy is left');

    checkoutOf(remote).amalgam('tags', 'record', '--repair');
    t.equal(remote.id('v1'), ann.id('v1'), 'the tag object is back');
    t.matchStrict(
      remote.clone().tryGit('-c', `gpg.ssh.allowedSignersFile=${key}.signers`, 'verify-tag', 'v1'),
      {
        status: 0,
        stderr: /Good "git" signature for tester@example.com/,
      },
      'and its signature is good',
    );
  },
);
