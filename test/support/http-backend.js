// The server that http.js starts: `git http-backend` behind a password, on the loopback address.
// The first folder of a path may choose another behaviour, as `ROUTES` has them.
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { answerAsGit } from '../../examples/browser/git-http.js';

const { root, log, password } = JSON.parse(process.argv[2]);
process.env.GIT_CONFIG_PARAMETERS = "'http.receivePack=true'";

function loginOf({ headers }) {
  const text = Buffer.from(headers.authorization?.replace(/^Basic /, '') ?? '', 'base64');
  const [, user, given] = /^([^:]*):(.*)$/.exec(text.toString()) ?? [];
  return { user, isAllowed: password === undefined || given === password };
}

const ROUTES = {
  /** Plain files, for a browser. */
  files(request, response) {
    if (!existsSync(root + request.url)) return response.writeHead(404).end();
    const type = request.url.endsWith('.html') ? 'text/html' : 'text/javascript';
    response.writeHead(200, { 'content-type': type }).end(readFileSync(root + request.url));
  },
  /** A host that can be reached only through `proxy`. */
  closed: (_, response) => response.writeHead(403).end(),
  proxy(request, response, user) {
    request.url = request.url.replace(/^.*?\/closed/, '');
    answerAsGit(root, request, response, user);
  },
  /** Refuses a fetch without `multi_ack_detailed`, as Azure DevOps is reported to. */
  async picky(request, response, user) {
    const { url, method, headers } = request;
    const body = await buffer(request);
    if (url.endsWith('/git-upload-pack') && !body.includes(' multi_ack_detailed')) {
      return response.writeHead(400).end();
    }
    answerAsGit(root, Object.assign(Readable.from(body), { url, method, headers }), response, user);
  },
};

const server = createServer((request, response) => {
  const { user, isAllowed } = loginOf(request);
  const { method, url, headers } = request;
  appendFileSync(log, `${JSON.stringify({ method, url, headers, user, isAllowed })}\n`);
  const [, route, rest] = /^\/([^/]*)(.*)$/.exec(url);
  if (!isAllowed) response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="test"' }).end();
  else if (!Object.hasOwn(ROUTES, route)) answerAsGit(root, request, response, user);
  else ROUTES[route](Object.assign(request, { url: rest }), response, user);
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
process.stdin.on('end', () => process.exit()).resume();
