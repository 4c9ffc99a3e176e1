// ESLint holds the layers to their order. This holds what it can't see.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import t from 'tap';

const SOURCE = fileURLToPath(new URL('../../src', import.meta.url));
const texts = new Map(
  readdirSync(SOURCE, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => [name, readFileSync(join(SOURCE, name), 'utf8')]),
);

function importsOf(name) {
  const found = [...(texts.get(name) ?? '').matchAll(/(?:from |import\()'(\.[^']*)\.js'/g)];
  return found.map(([, path]) => join(dirname(name), `${path}.ts`));
}

t.test('no circle of files, not even of types', async (t) => {
  const done = new Set();
  const circles = [];
  const visit = (name, path) => {
    if (path.includes(name)) circles.push([...path.slice(path.indexOf(name)), name].join(' > '));
    else if (!done.has(name)) for (const next of importsOf(name)) visit(next, [...path, name]);
    done.add(name);
  };
  for (const name of texts.keys()) visit(name, []);
  t.ok(importsOf('index.ts').length > 0, 'the imports are found');
  t.strictSame(circles, [], 'and none leads back');
});

t.test('the commands run no Git of their own', async (t) => {
  const runsGit = ([name, text]) =>
    name.startsWith('api') && /\bgit\??\.(run|text|textIfAny|ask|attempt)\(/.test(text);
  t.strictSame(
    [...texts].filter(runsGit).map(([name]) => name),
    [],
    'no file of api/ calls the runner',
  );
});

t.test('the executable is ASCII, since one other character slows each start', async (t) => {
  for (const name of ['main', 'hook']) {
    const bundle = readFileSync(join(SOURCE, `../dist/${name}.cjs`), 'utf8');
    t.strictSame(bundle.match(/\P{ASCII}.{0,30}/gu), null, `${name}.cjs`);
  }
});
