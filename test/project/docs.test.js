// Runs what the manual shows. Each page's `sh` blocks share one clone, and must all succeed.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { COMMANDS } from '../../dist/cli/commands/index.js';
import { withReference } from '../../scripts/revset-reference.js';
import { copyOfTeam, Repo, ROOT, team } from '../support/sandbox.js';

const project = new Repo(ROOT);
const PAGES = readdirSync(`${ROOT}/docs`)
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`)
  .concat('README.md');

function blocksOf(page, language) {
  const pattern = new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm');
  return [...project.read(page).matchAll(pattern)].map(([, code]) => code);
}

function anchorsOf(page) {
  const headings = project
    .read(page)
    .toLowerCase()
    .match(/(?<=^#+ ).*/gm);
  return headings.map((heading) => heading.replace(/[^\w -]/g, '').replaceAll(' ', '-'));
}

/** What the pages assume: `v1.0`, a branch `topic`, a remote `upstream`, and a test that fails. */
function makeReadersClone() {
  const setup = team((ann, { A }) => {
    ann.sh(`git tag v1.0 ${A}; git tag old ${A}`);
    ann.commit('Add docs', { 'docs/guide.md': 'guide', '.hgtags': `${'1'.repeat(40)} v1.0\n` });
    ann.commit('Break the parser', { 'src/parser.c': 'bug' });
    ann.commit('More');
  });
  const { remote, bob } = setup;
  bob.sh(
    `git branch topic; git remote add upstream '${remote.dir}'; mkdir node_modules; ln -s '${ROOT}' node_modules/git-amalgam`,
  );
  bob.write('test.sh', '#!/bin/sh\n! test -e src/parser.c\n', 0o755);
  return setup;
}

const READERS_CLONE = makeReadersClone();

for (const page of PAGES) {
  t.test(page, async (t) => {
    const links = [...project.read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)/g)];
    const leadsNowhere = ([, path, anchor]) => {
      const target = path === '' ? page : join(dirname(page), path);
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    };
    t.strictSame(
      links.filter(leadsNowhere).map(([link]) => link),
      [],
      'its links lead somewhere',
    );

    // Blocks that run npm are the install routes, which package.test.js follows, and this very suite.
    const scripts = blocksOf(page, 'sh').filter((script) => !/^(npm|npx) /m.test(script));
    const programs = blocksOf(page, 'js');
    const clone = scripts.length + programs.length > 0 && copyOfTeam(READERS_CLONE).bob;
    for (const script of scripts)
      t.matchStrict(clone.run('bash', ['-ec', script]), { status: 0 }, script.split('\n')[0]);
    for (const input of programs) {
      t.matchStrict(
        clone.run(process.execPath, ['--input-type=module'], { input }),
        { status: 0 },
        input.split('\n')[0],
      );
    }
  });
}

t.test('the manual is complete and current', async (t) => {
  const manual = PAGES.map((page) => project.read(page)).join('\n');
  const words = COMMANDS.flatMap(({ name, flags }) => [
    name,
    ...flags.map((flag) => `--${flag.name}`),
  ]);
  t.strictSame(
    words.filter((word) => !manual.includes(word)),
    [],
    'it names every command and flag',
  );
  const keys = project
    .sh('grep -rhoE "\'amalgam\\.[a-zA-Z]+\'" src | sort -u | tr -d "\'"')
    .split('\n');
  t.strictSame(
    keys.filter((key) => !project.read('docs/configuration.md').includes(key)),
    [],
    'and every setting',
  );
  t.equal(
    project.read('docs/revsets.md'),
    await withReference(project.read('docs/revsets.md')),
    'run `npm run docs`',
  );
});
