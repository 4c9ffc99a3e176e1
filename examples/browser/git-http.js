// Answers one request of Git's HTTP protocol by running `git http-backend`.
import { spawn } from 'node:child_process';

/** `root` is the folder that holds the repositories. Only a `user` may push. */
export function answerAsGit(root, request, response, user) {
  const { method, headers } = request;
  const { pathname, search } = new URL(request.url, 'http://127.0.0.1');
  const backend = spawn('git', ['http-backend'], {
    stdio: ['pipe', 'pipe', 'ignore'],
    env: {
      ...process.env,
      GIT_PROJECT_ROOT: root,
      GIT_HTTP_EXPORT_ALL: '1',
      GIT_PROTOCOL: headers['git-protocol'],
      PATH_INFO: decodeURIComponent(pathname),
      QUERY_STRING: search.slice(1),
      REQUEST_METHOD: method,
      CONTENT_TYPE: headers['content-type'],
      HTTP_CONTENT_ENCODING: headers['content-encoding'],
      REMOTE_USER: user,
      REMOTE_ADDR: '127.0.0.1',
    },
  });
  request.pipe(backend.stdin.on('error', () => {}));
  const chunks = [];
  backend.stdout.on('data', (chunk) => chunks.push(chunk));
  backend.on('close', () => {
    const output = Buffer.concat(chunks);
    const gap = output.indexOf('\r\n\r\n');
    if (gap < 0) return void response.writeHead(500).end();
    const lines = output.toString('latin1', 0, gap).split('\r\n');
    const { Status = '200', ...rest } = Object.fromEntries(lines.map((line) => line.split(': ')));
    response.writeHead(parseInt(Status), rest).end(output.subarray(gap + 4));
  });
}
