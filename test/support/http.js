import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { ROOT, temporaryFolder } from './sandbox.js';

/**
 * Serves every repository of the sandbox until the test `t` ends. With a `password`, any user name
 * gets in with it. The server is a process of its own, so a test may block in `spawnSync`.
 */
export async function serveOverHttp(t, { password } = {}) {
  const log = `${temporaryFolder()}/requests`;
  const root = dirname(dirname(log));
  writeFileSync(log, '');
  const server = spawn(
    process.execPath,
    [`${ROOT}/test/support/http-backend.js`, JSON.stringify({ root, log, password })],
    { stdio: ['pipe', 'pipe', 'inherit'] },
  );
  t.teardown(() => void server.stdin.end());
  const port = parseInt(await once(server.stdout, 'data'));
  return {
    /** With a `user`, the URL holds that name and the password. */
    url(repo, user) {
      const login = user === undefined ? '' : `${user}:${encodeURIComponent(password ?? '')}@`;
      return `http://${login}127.0.0.1:${port}/${relative(root, repo.dir)}`;
    },
    /** The URL of a repository or a folder under one of the routes of http-backend.js. */
    routed: (route, repo) =>
      `http://127.0.0.1:${port}/${route}${repo ? `/${relative(root, repo.dir)}` : ''}`,
    /** `{ method, url, headers, user, isAllowed }` of each request since the last call. */
    takeRequests() {
      const lines = readFileSync(log, 'utf8').split('\n').slice(0, -1);
      writeFileSync(log, '');
      return lines.map((line) => JSON.parse(line));
    },
  };
}
