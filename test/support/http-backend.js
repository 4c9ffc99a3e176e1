// The server that http.js starts: `git http-backend` behind a password, on the loopback address.
import { spawn } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { createServer } from 'node:http';

const { root, log, password } = JSON.parse(process.argv[2]);

function loginOf({ headers }) {
  const text = Buffer.from(headers.authorization?.replace(/^Basic /, '') ?? '', 'base64');
  const [, user, given] = /^([^:]*):(.*)$/.exec(text.toString()) ?? [];
  return { user, isAllowed: password === undefined || given === password };
}

function runBackend(request, response, user) {
  const { method, headers } = request;
  const { pathname, search } = new URL(request.url, 'http://127.0.0.1');
  const backend = spawn('git', ['-c', 'http.receivePack=true', 'http-backend'], {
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
    const lines = output.toString('latin1', 0, gap).split('\r\n');
    const { Status = '200', ...rest } = Object.fromEntries(lines.map((line) => line.split(': ')));
    response.writeHead(parseInt(Status), rest).end(output.subarray(gap + 4));
  });
}

const server = createServer((request, response) => {
  const { user, isAllowed } = loginOf(request);
  const { method, url, headers } = request;
  appendFileSync(log, `${JSON.stringify({ method, url, headers, user, isAllowed })}\n`);
  if (isAllowed) runBackend(request, response, user);
  else response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="test"' }).end();
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
process.stdin.on('end', () => process.exit()).resume();
