import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Session } from '../../adapter/session.js';
import type { CommitOptions } from '../../adapter/tags/files/own-tag-file.js';
import { checkTags } from '../../api/tags/check.js';
import type { RemoveTagOptions, TagChange } from '../../api/tags/change/decide.js';
import { tagHistory } from '../../api/tags/history.js';
import { importTags } from '../../api/tags/change/import.js';
import { listingWarnings, tagListing } from '../../api/tags/list.js';
import { pruneTags } from '../../api/tags/prune.js';
import { publishHint } from '../../api/tags/change/publish-hint.js';
import { removeTags, setTags } from '../../api/tags/change/set.js';
import { syncTags } from '../../api/tags/sync.js';
import { inBatches } from '../../model/collections.js';
import { usageError } from '../../model/errors.js';
import { mergeTagFiles } from '../../model/tags/tag-merge.js';
import { shortId } from '../../model/wording.js';
import { JSON_FLAG, type Command, type Flag, type Invocation } from '../command.js';
import { hintLines } from '../failure.js';
import { tell } from '../output.js';
import { problemLines } from '../render/tag-problems.js';
import { historyLines, importLines, pruneLines, syncLines, tagListLines } from '../render/tags.js';

export const REMOTE: Flag = {
  name: 'remote',
  value: 'R',
  help: "the remote; by default the upstream's, else origin",
};
const FILE: Flag = {
  name: 'file',
  value: 'PATH',
  help: 'read this file of each head as the tag file',
};
const LOCAL: Flag = { name: 'local', help: "note it in this clone's journal and commit nothing" };
const PUSH: Flag = {
  name: 'push',
  help: "publish it at once; through the remote's tag branch if it has one",
};
const COMMIT_FLAGS: Flag[] = [
  { name: 'commit-message', value: 'MSG', help: 'the message for the commit of the tag file' },
  { name: 'no-verify', help: "skip the repository's commit hooks" },
];

function commitOptions(call: Invocation): CommitOptions {
  return { commitMessage: call.value('commit-message'), noVerify: call.has('no-verify') };
}

function changeOptions(call: Invocation): RemoveTagOptions {
  const [local, push, remote] = [call.has('local'), call.has('push'), call.value('remote')];
  return { local, push, remote, ...commitOptions(call) };
}

function warn(warnings: readonly string[] = []): void {
  for (const warning of warnings) tell(`warning: ${warning}`);
}

/** Several pairs need `--push`, so that a list of names is not taken for them by a slip. */
function revsByName(call: Invocation): Map<string, string> {
  const { operands } = call;
  if (operands.length <= 2) return new Map([[operands[0], operands.at(1) ?? 'HEAD']]);
  if (!call.has('push'))
    throw usageError(`unexpected argument "${operands[2]}"; several tags need --push`);
  const revs = new Map<string, string>();
  for (const pair of inBatches(operands, 2)) {
    const [name, rev] = pair;
    if (pair.length < 2) throw usageError(`tag "${name}" needs its REV`);
    if (revs.has(name)) throw usageError(`tag "${name}" is given twice`);
    revs.set(name, rev);
  }
  return revs;
}

async function changeLines(session: Session, change: TagChange): Promise<string[]> {
  const hints = await publishHint(session, change);
  const { names, id, commit, pushed } = change;
  const recorded = commit === null ? '' : ` (recorded in commit ${shortId(commit)})`;
  const where = `${pushed === undefined ? '' : `, here and on ${pushed}`}${recorded}`;
  return [
    ...names.map(
      (name) => `tag "${name}" is ${id === null ? 'removed' : `at ${shortId(id)}`}${where}`,
    ),
    ...hintLines(hints),
  ];
}

async function reportChanges(
  call: Invocation,
  session: Session,
  changes: TagChange[],
): Promise<void> {
  const lines = await Promise.all(changes.map((change) => changeLines(session, change)));
  call.report(changes.length === 1 ? changes[0] : changes, () => lines.flat());
}

export const TAG_COMMANDS: Command[] = [
  {
    name: 'tags',
    operands: [],
    flags: [REMOTE, FILE, { name: 'all', help: 'list removed tags too' }, JSON_FLAG],
    summary: 'list the live value of each tag, offline',
    examples: [['tags --all', 'every tag that this clone knows of']],
    async run(call) {
      const listing = await tagListing(await call.open(), {
        remote: call.value('remote'),
        file: call.value('file'),
      });
      warn(listingWarnings(listing));
      call.report(listing.tags, () => tagListLines(listing, call.has('all')));
    },
  },
  {
    name: 'tags history',
    operands: ['NAME'],
    flags: [REMOTE, FILE, JSON_FLAG],
    summary: 'show each value of a tag, who set it and what replaced it',
    examples: [['tags history v1.0', 'where has v1.0 been?']],
    async run(call) {
      const options = { remote: call.value('remote'), file: call.value('file') };
      const history = await tagHistory(await call.open(), call.operands[0], options);
      call.report(history, () => historyLines(history));
    },
  },
  {
    name: 'tags set',
    operands: ['NAME', '[REV]', '[NAME REV...]'],
    flags: [
      { name: 'force', short: 'f', help: 'move or reword a tag that exists, even a fixed one' },
      { name: 'message', short: 'm', value: 'MSG', help: 'make an annotated tag' },
      LOCAL,
      PUSH,
      REMOTE,
      ...COMMIT_FLAGS,
      JSON_FLAG,
    ],
    summary: 'set a tag and commit that to the tag file; also settles a conflict',
    examples: [
      ["tags set v1.1 -m 'Release 1.1'", 'tag HEAD'],
      ['tags set -f --push v1.0 main', 'move a tag for the whole team'],
      ['tags set -f --push v1 1d33686 v2 873b500', 'move several in one push'],
    ],
    async run(call) {
      const session = await call.open();
      const changes = await setTags(session, revsByName(call), {
        force: call.has('force'),
        message: call.value('message'),
        ...changeOptions(call),
      });
      await reportChanges(call, session, changes);
    },
  },
  {
    name: 'tags remove',
    operands: ['NAME...'],
    flags: [LOCAL, PUSH, REMOTE, ...COMMIT_FLAGS, JSON_FLAG],
    summary: 'remove tags and commit that to the tag file',
    examples: [['tags remove v1.0', 'so that no clone brings it back']],
    async run(call) {
      const session = await call.open();
      const change = await removeTags(session, call.operands, changeOptions(call));
      await reportChanges(call, session, [change]);
    },
  },
  {
    name: 'tags check',
    operands: [],
    flags: [REMOTE, { name: 'offline', help: 'go by what was last seen of the remote' }, JSON_FLAG],
    summary: 'ask the remote, and exit 1 on a conflict, an obsolete tag or an alarm',
    examples: [['tags check', 'for CI, or before a release']],
    async run(call) {
      const check = await checkTags(await call.open(), {
        remote: call.value('remote'),
        offline: call.has('offline'),
      });
      warn(check.warnings);
      call.report(check, () =>
        check.ok ? ['no tag problems'] : check.problems.flatMap(problemLines),
      );
      return check.ok ? 0 : 1;
    },
  },
  {
    name: 'tags sync',
    operands: ['[NAME...]'],
    flags: [REMOTE, { name: 'dry-run', short: 'n', help: 'say what would change' }, JSON_FLAG],
    summary: 'ask the remote, and make the local tags match the live values',
    examples: [
      ['tags sync --dry-run', 'which of my tags are out of date?'],
      ['tags sync v1.0', "take the remote's v1.0 in spite of an alarm or a conflict"],
    ],
    async run(call) {
      const dryRun = call.has('dry-run');
      const result = await syncTags(await call.open(), {
        remote: call.value('remote'),
        dryRun,
        names: call.operands,
      });
      call.report(result, () => syncLines(result, dryRun));
    },
  },
  {
    name: 'tags prune',
    operands: [],
    flags: [JSON_FLAG],
    summary: 'drop the copies of replaced tags now, and not after 30 days',
    examples: [['tags prune', 'after a purge, so that git gc can delete the old commits']],
    async run(call) {
      const result = await pruneTags(await call.open());
      call.report(result, () => pruneLines(result));
    },
  },
  {
    name: 'tags import',
    operands: [],
    flags: [
      { name: 'hgtags', value: 'PATH', help: 'import a .hgtags instead of the tag refs' },
      { name: 'map', value: 'FILE', help: "translate its ids by hg-git's git-mapfile" },
      ...COMMIT_FLAGS,
      JSON_FLAG,
    ],
    summary: 'start or extend the tag file from the tag refs or a .hgtags',
    examples: [['tags import', 'start a tag file from the tags that exist']],
    async run(call) {
      const options = {
        hgtags: call.value('hgtags'),
        map: call.value('map'),
        ...commitOptions(call),
      };
      const result = await importTags(await call.open(), options);
      call.report(result, () => importLines(result));
    },
  },
  {
    name: 'merge-driver',
    operands: ['BASE', 'OURS', 'THEIRS'],
    flags: [],
    summary: 'merge tag files into OURS; Git runs this for you',
    examples: [['merge-driver %O %A %B', 'as merge.amalgam.driver has it']],
    run(call) {
      const [base, ours, theirs] = call.operands.map((path) =>
        resolve(call.sessionOptions.dir, path),
      );
      const merged = mergeTagFiles(readFileSync(base), readFileSync(ours), readFileSync(theirs));
      writeFileSync(ours, merged.content);
      for (const name of merged.conflicts) {
        tell(
          `conflict: both sides set tag "${name}"; keep one of its two lines between the markers`,
        );
      }
      return merged.conflicts.length > 0 ? 1 : 0;
    },
  },
];
