import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compare } from './measure.js';
import { git, makeHistory } from './repositories.js';

const TAG_COUNT = 20_000;

/** Times both hooks of a server as Git runs them, which is all that they add to a push. */
export async function benchServer({ scratch, cli, bareNode, runs }) {
  const [source, server] = ['server-source', 'server.git'].map((name) => join(scratch, name));
  await makeHistory(source, TAG_COUNT);
  git('.', ['clone', '-q', '--bare', '--no-tags', source, server]);
  const commits = git(server, ['rev-list', 'main']).split('\n').slice(0, TAG_COUNT);
  const tagger = 'tagger Dev <dev@example.com> 1000000000 +0000';
  const tags = commits.map(
    (id, n) =>
      `tag pkg-${n % 200}@1.${Math.floor(n / 200)}.0\nfrom ${id}\n${tagger}\ndata 8\nRelease\n`,
  );
  git(server, ['fast-import', '--quiet'], tags.join(''));
  git(server, ['pack-refs', '--all']);
  execFileSync(process.execPath, [cli, 'install', '--server'], { cwd: server });

  const [tip, none] = [commits[0], commits[0].replace(/./g, '0')];
  const hooks = (script) => ({
    command: 'sh',
    args: ['-ec', script],
    cwd: server,
    env: { ...process.env, GIT_DIR: '.' },
  });
  const row = (name, goal, ours, agree) =>
    compare({ name, ours, peerName: '`node -e 0`', peer: bareNode, goal, runs, agree });

  // The ref is set between the hooks by one shell builtin, so that only they are timed.
  const pushOfTag = hooks(`read -r object name <next-tag
    echo "${none} $object refs/tags/$name" | hooks/pre-receive
    echo "$object" >"refs/tags/$name"
    echo "${none} $object refs/tags/$name" | hooks/post-receive`);
  const pushed = [];
  pushOfTag.before = () => {
    const name = `new-${pushed.length}`;
    const object = git(
      server,
      ['mktag'],
      `object ${tip}\ntype commit\ntag ${name}\n${tagger}\n\nRelease\n`,
    );
    writeFileSync(join(server, 'next-tag'), `${object} ${name}\n`);
    pushed.push(name);
  };
  const endsWithPushedTags = () =>
    git(server, ['show', 'amalgam/tags:.gittags']).endsWith(
      pushed.map((name) => `${tip} ${name}`).join('\n'),
    );
  row(
    'both hooks, for a push of one annotated tag',
    10,
    pushOfTag,
    ({ stderr }) => stderr === '' && endsWithPushedTags(),
  );

  const line = `${commits[1]} ${tip} refs/heads/main`;
  const pushOfBranch = hooks(
    `echo '${line}' | hooks/pre-receive; echo '${line}' | hooks/post-receive`,
  );
  row('both hooks, for a push of a branch', undefined, pushOfBranch, ({ stderr }) => stderr === '');
}
