// A real Gitea on the loopback address, with all that would reach another host turned off.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { PLAIN_PATH, Repo, ROOT, temporaryFolder } from './sandbox.js';

const NOBODY = 65534;
const OFF = ['oauth2', 'mailer', 'mirror', 'actions', 'federation', 'cron.update_checker'];

const settings = (folder, port) => `
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = http://127.0.0.1:${port}/
LOCAL_ROOT_URL = http://127.0.0.1:${port}/
DISABLE_SSH = true
OFFLINE_MODE = true
[database]
DB_TYPE = sqlite3
SQLITE_JOURNAL_MODE = WAL
[repository]
ROOT = ${folder}/repositories
DISABLE_MIGRATIONS = true
[security]
INSTALL_LOCK = true
DISABLE_WEBHOOKS = true
[picture]
DISABLE_GRAVATAR = true
ENABLE_FEDERATED_AVATAR = false
[openid]
ENABLE_OPENID_SIGNIN = false
${OFF.map((section) => `[${section}]\nENABLED = false`).join('\n')}
`;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Gitea does much in queues. Tries until `attempt` throws nothing, for up to two minutes. */
export async function eventually(attempt) {
  for (let left = 400; ; left--) {
    try {
      return await attempt();
    } catch (error) {
      if (left === 0) throw error;
      await sleep(300);
    }
  }
}

export class Gitea {
  tokens = {};

  /** With the accounts `ann` and `bob`. It is stopped and deleted when the test ends. */
  static async start(t) {
    const gitea = new Gitea(await freePort());
    const { home } = gitea;
    let server;
    t.teardown(async () => {
      if (server?.kill('SIGKILL')) await once(server, 'exit');
      // The Git processes that it has started may write for a moment longer.
      await eventually(() => fs.rmSync(home.dir, { recursive: true, force: true }));
    });
    gitea.command('migrate');
    for (const name of ['ann', 'bob']) {
      const who = ['--username', name, '--email', `${name}@example.com`, '--random-password'];
      const token = ['--must-change-password=false', '--access-token', '--access-token-scopes=all'];
      const said = gitea.command('admin', 'user', 'create', ...who, ...token);
      gitea.tokens[name] = /^Access token.* (\w+)$/m.exec(said)[1];
    }
    const options = { ...gitea.account, cwd: home.dir, stdio: 'ignore' };
    server = spawn('gitea', ['-c', home.path('app.ini'), 'web'], options);
    await eventually(() => gitea.api('ann', 'GET', '/version'));
    return gitea;
  }

  constructor(port) {
    this.port = port;
    // Gitea refuses to run as root, and its account can't read the tests' own folder.
    this.home = new Repo(fs.realpathSync(fs.mkdtempSync(`${tmpdir()}/amalgam-gitea-`)));
    const { home } = this;
    const isRoot = process.getuid() === 0;
    const env = { PATH: PLAIN_PATH, HOME: home.dir, GITEA_WORK_DIR: home.dir, USER: 'nobody' };
    this.account = { env, ...(isRoot ? { uid: NOBODY, gid: NOBODY } : {}) };
    home.write('app.ini', settings(home.dir, port));
    for (const name of ['dist', 'package.json'])
      fs.cpSync(`${ROOT}/${name}`, home.path(`package/${name}`), { recursive: true });
    if (isRoot) home.sh(`chown -R ${NOBODY}:${NOBODY} .`);
  }

  command(...args) {
    return this.home.must('gitea', ['-c', this.home.path('app.ini'), ...args], this.account);
  }

  /** Gitea lists a push's tags a moment later, and lists none if one of them has gone by then. */
  catchUp() {
    this.command('manager', 'flush-queues');
  }

  /** Runs our command in one of Ann's repositories, as Gitea's account. */
  amalgam(project, ...args) {
    const cli = this.home.path('package/dist/git-amalgam.cjs');
    const bare = this.home.at(`repositories/ann/${project}.git`);
    return bare.run(process.execPath, [cli, ...args], this.account);
  }

  async api(user, method, path, body) {
    const response = await fetch(`http://127.0.0.1:${this.port}/api/v1${path}`, {
      method,
      headers: {
        authorization: `token ${this.tokens[user]}`,
        'content-type': 'application/json',
        // Git runs synchronously here, and an idle connection would time out unnoticed.
        connection: 'close',
      },
      body: body && JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${text}`);
    return text === '' ? null : JSON.parse(text);
  }

  /** An empty repository of Ann's, to which Bob may push. */
  async create(project) {
    await this.api('ann', 'POST', '/user/repos', { name: project, default_branch: 'main' });
    await this.api('ann', 'PUT', `/repos/ann/${project}/collaborators/bob`, {
      permission: 'write',
    });
  }

  clone(user, project) {
    const clone = new Repo(temporaryFolder());
    const url = `http://${user}:${this.tokens[user]}@127.0.0.1:${this.port}/ann/${project}.git`;
    const identity = ['-c', `user.name=${user}`, '-c', `user.email=${user}@example.com`];
    clone.git('-c', 'init.defaultObjectFormat=sha1', 'clone', '-q', ...identity, url, '.');
    return clone;
  }
}
