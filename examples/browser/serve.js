// Serves the page, and a demo repository for it to clone, on the loopback address. Ctrl-C ends it.
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { makeDemoRepository } from './demo-repository.js';
import { answerAsGit } from './git-http.js';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

const root = mkdtempSync(`${tmpdir()}/amalgam-demo-`);
process.on('exit', () => rmSync(root, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit());
mkdirSync(`${root}/demo`);
const teammate = makeDemoRepository(`${root}/demo`);

const { outputFiles } = await build({
  entryPoints: [here('page.js')],
  bundle: true,
  format: 'esm',
  write: false,
});
const FILES = new Map([
  ['/', ['text/html', readFileSync(here('index.html'))]],
  ['/page.css', ['text/css', readFileSync(here('page.css'))]],
  ['/page.js', ['text/javascript', outputFiles[0].text]],
  // The browser keeps its clone, so each new demo repository needs a folder of its own there.
  ['/name', ['text/plain', basename(root)]],
]);

const server = createServer((request, response) => {
  const { url, method } = request;
  const action = url.replace('/teammate/', '');
  if (url.startsWith('/demo/')) return answerAsGit(root, request, response);
  if (method === 'POST' && Object.hasOwn(teammate, action)) {
    teammate[action]();
    return response.writeHead(204).end();
  }
  if (!FILES.has(url)) return response.writeHead(404).end();
  const [type, content] = FILES.get(url);
  response.writeHead(200, { 'content-type': `${type}; charset=utf-8` }).end(content);
});
server.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () =>
  console.log(`Open http://127.0.0.1:${server.address().port}/`),
);
