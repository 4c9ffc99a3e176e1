import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { compareAdded, printAddedHeader } from './measure.js';
import { git, makeHistory } from './repositories.js';

const TAG_COUNT = 20_000;
const TAGGER = 'tagger Dev <dev@example.com> 1000000000 +0000';

/** Pushes the same to two servers with packed refs, of which one has the hooks. */
export async function benchServer({ scratch, cli, bareNode, runs }) {
  const [clone, plain, hooked] = ['pusher', 'plain.git', 'hooked.git'].map((name) =>
    join(scratch, name),
  );
  await makeHistory(clone, TAG_COUNT);
  git('.', ['clone', '-q', '--bare', '--no-tags', clone, plain]);
  const commits = git(plain, ['rev-list', 'main']).split('\n').slice(0, TAG_COUNT);
  const tags = commits.map(
    (id, n) =>
      `tag pkg-${n % 200}@1.${Math.floor(n / 200)}.0\nfrom ${id}\n${TAGGER}\ndata 8\nRelease\n`,
  );
  git(plain, ['fast-import', '--quiet'], tags.join(''));
  git(plain, ['pack-refs', '--all']);
  cpSync(plain, hooked, { recursive: true });
  execFileSync(process.execPath, [cli, 'install', '--server'], { cwd: hooked });

  const row = (name, nextRefspec, isRight) => {
    const pushTo = (server) => {
      const job = { command: 'git', args: ['push', '-q', server, ''], cwd: clone };
      let pushes = 0;
      return { ...job, before: () => (job.args[3] = nextRefspec(pushes++)) };
    };
    const [ours, base] = [pushTo(hooked), pushTo(plain)];
    compareAdded({
      name,
      ours,
      base,
      unit: bareNode,
      runs,
      agree: ({ stderr }) => stderr === '' && isRight(),
    });
  };
  const newTag = (n) => {
    const text = `object ${commits[0]}\ntype commit\ntag new-${n}\n${TAGGER}\n\nRelease\n`;
    return `${git(clone, ['mktag'], text)}:refs/tags/new-${n}`;
  };
  const hasLineForEachTag = () =>
    git(hooked, ['show', 'amalgam/tags:.gittags']).split('\n').length ===
    git(hooked, ['tag']).split('\n').length;

  printAddedHeader('a server with 20,000 annotated tags');
  row('push of a tag', newTag, hasLineForEachTag);
  row('push of a branch', (n) => `main:refs/heads/topic-${n}`, hasLineForEachTag);
}
