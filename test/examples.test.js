import t from 'tap';
import { Repo, ROOT } from './support/sandbox.js';

const project = new Repo(ROOT);
const output = (name) => project.must(process.execPath, [`examples/${name}.js`]);

const demo = output('demo');
t.match(demo, /^updated to "\w+: Fix the parser"\n1 other head for branch "main"$/m);
t.match(demo, /tag "v1" is obsolete/);
t.match(demo, /\[ignored\] Skip the lock/);
t.match(
  output('bisect-extend'),
  /so far is \w+ Merge the cache[^]*first bad commit is \w+ Skip the lock/,
);
t.match(output('husky-team'), /teammate\$ git push --tags\n.*refused.*\ntag "v1" was removed/);
t.match(output('ci'), /no tag problems[^]*obsolete on origin/);
t.match(output('in-memory'), /v1 is obsolete\nthe push is refused/);

t.test("the README's output is the demo's", async (t) => {
  const shown = /^```text\n([^]*?)^```/m.exec(project.read('README.md'))[1].split('\n');
  const lines = demo.split('\n').map((line) => line.replace(/^\w+\$ /, '$ '));
  t.same(
    shown.filter((line) => !lines.includes(line)),
    [],
  );
});
