// What a server's `post-receive` does: it records the push, and whatever else has changed.
import type { Session } from '../../adapter/session.js';
import { TEAM_FILE } from '../../adapter/settings.js';
import { codeTips, firstEntries, tagFilesAt } from '../../adapter/tag-branch/code-files.js';
import { surveyHost, type TagHost } from '../../adapter/tag-branch/evidence.js';
import type { ServerRefs } from '../../adapter/tag-branch/server-refs.js';
import { Server, type Footing } from '../../adapter/tag-branch/server.js';
import { commitEntries, identOf } from '../../adapter/tag-branch/write.js';
import { withLock } from '../../git/lock.js';
import { TAG_BRANCH } from '../../git/refs.js';
import type { BranchEntry, TagBranch } from '../../model/tag-branch/format.js';
import { valueOf } from '../../model/tag-branch/rule.js';
import { changesIn, type Change, type Survey } from '../../model/tag-branch/survey.js';
import { valuesIn } from '../../model/tags/tag-file.js';
import { insistence } from '../../model/tags/tag-names.js';
import { fileClaim, valuesToSettle } from '../../model/tags/tag-rule.js';
import { findingsOf, type Findings } from './findings.js';
import { commitMessage } from './messages.js';
import { ASSUMED_REMOTE } from './receive-hints.js';
import { changedTags, insistsOnBranch, tagBranchChange } from './received.js';
import type { ReceivedPush } from './received.js';
import { findUnrecorded, type Unrecorded } from './unrecorded.js';

const NO_PUSH: ReceivedPush = { refs: [], insisted: [], pusher: null };

export interface BranchStart {
  /** The branch was not there, and is now. */
  started: boolean;
  /** How many tags it lacked. */
  recorded: number;
}

type News = Survey & { started: boolean };

/** Starts the branch from the tags that exist, or brings it up to them. */
export async function startTagBranch(session: Session): Promise<BranchStart> {
  const server = await Server.open(session);
  const { head, all } = session.refs;
  if (head.id === null && codeTips(all).length > 0)
    session.warn(`the default branch, ${head.branch}, does not exist, so no ${TEAM_FILE} is read`);
  const { started, taken, doubted, rejected } = await catchUp(server, NO_PUSH, true);
  await server.shareOwnFolder();
  for (const { name } of doubted)
    session.warn(`the change of tag "${name}" looks like an accident`);
  for (const { name, reason } of rejected)
    session.warn(`the change of tag "${name}" is rejected (${reason}), and is not recorded`);
  return { started, recorded: taken.length };
}

/** Gives what the pusher is to be warned of. */
export async function recordPush(session: Session, push: ReceivedPush): Promise<Findings> {
  const { doubted, rejected } = await catchUp(await Server.open(session), push, false);
  const context = { remote: ASSUMED_REMOTE, isNamed: false, leadsWithRepair: false };
  return findingsOf(doubted, rejected, { ...context, wasTried: false });
}

function catchUp(server: Server, push: ReceivedPush, comparesAll: boolean): Promise<News> {
  const { session } = server;
  return withLock(session.backend, 'record', async () => {
    // The lock holds off other hooks, but not a push to the branch.
    for (let refs = await server.listRefs(); ;) {
      const { base, since } = insistsOnBranch(push)
        ? { base: refs.tip, since: undefined }
        : await server.footingAt(refs.tip);
      // A host makes the first branch that it sees the default one.
      if (base === null && refs.branchTips.length === 0)
        return { started: false, taken: [], doubted: [], rejected: [] };

      const footing = { base, since: comparesAll ? undefined : since };
      const { tip, overtaken, ...news } = await writeNews(session, push, refs, footing);
      try {
        await server.moveBranch(refs, tip);
      } catch (error) {
        const tried = refs.tip;
        refs = await server.listRefs();
        if (refs.tip === tried) throw error;
        continue;
      }
      if (base !== refs.tip) {
        const loss = refs.tip === null ? 'deleted' : 'set back';
        session.warn(`the branch ${TAG_BRANCH} was ${loss}, and has been put back`);
      }
      await server.noteCaughtUp(refs, tip, [
        ...news.rejected.map(({ name }) => name),
        ...overtaken,
      ]);
      return { ...news, started: base === null };
    }
  });
}

/** Writes one commit for what nobody is known to have done, and one for the push. */
async function writeNews(
  session: Session,
  push: ReceivedPush,
  refs: ServerRefs,
  footing: Footing,
): Promise<Survey & { tip: string; overtaken: string[] }> {
  const tags = changedTags(push);
  const unrecorded = await findUnrecorded(session, refs, footing, { push: tags });
  const { found, pushed, overtaken } = unrecorded;
  let [tip, branch] = [footing.base, unrecorded.branch];
  if (tip === null || found.taken.length > 0) {
    const { head } = session.refs;
    const message = commitMessage(tip === null ? 'Start with' : 'Catch up with', found.taken);
    const entries = tip === null ? await firstEntries(session, head.id, found.taken) : found.taken;
    tip = await commitEntries(session, { tip, branch, entries, message });
    if (tags.length > 0) branch = branch.with(entries, session.backend.layout.idLength);
  }

  const own = await surveyPush(session, push, { ...unrecorded, branch });
  // Another push's hook may have found these tags first, and could not say whose they were.
  const onlyNamesPusher = push.pusher !== null && pushed.length > 0 && !tagBranchChange(push);
  if (own.taken.length > 0 || onlyNamesPusher) {
    const shown =
      own.taken.length > 0 ? own.taken : pushed.map(([name, target]) => ({ name, target }));
    tip = await commitEntries(session, {
      tip,
      branch,
      entries: own.taken,
      message: commitMessage('Record', shown, notesOn(push)),
      author: push.pusher === null ? null : identOf(push.pusher),
    });
  }
  // What the push has replaced is no longer worth a warning.
  const pushedNames = new Set(tags.map(({ name }) => name));
  const stands = ({ name }: Change): boolean => !pushedNames.has(name);
  return {
    tip,
    overtaken,
    taken: [...found.taken, ...own.taken],
    doubted: [...found.doubted.filter(stands), ...own.doubted],
    rejected: found.rejected.filter(stands),
  };
}

async function surveyPush(
  session: Session,
  push: ReceivedPush,
  { host, branch, pushed }: Unrecorded,
): Promise<Survey> {
  const isInsisted = insistence(push.insisted);
  const bringsDecisions = tagBranchChange(push) !== undefined;
  const changes = changesIn(branch, pushed, host.kinds).map((change): Change => ({
    ...change,
    push: bringsDecisions || isInsisted(change.name) ? 'announced' : 'passed',
  }));
  const survey = await surveyHost(session, host, changes);
  const insisted = pushed.flatMap(([name, target]) => (isInsisted(name) ? [{ name, target }] : []));
  const entries = [...survey.taken, ...(await entriesToOutrank(session, host, branch, insisted))];
  return { ...survey, taken: [...new Map(entries.map((entry) => [entry.name, entry])).values()] };
}

/** What someone has insisted on must also win against the tag files of the code's branches. */
async function entriesToOutrank(
  session: Session,
  { branchTips }: TagHost,
  branch: TagBranch,
  insisted: readonly BranchEntry[],
): Promise<BranchEntry[]> {
  const files = insisted.length > 0 ? await tagFilesAt(session, branchTips) : [];
  return insisted.flatMap(({ name, target }) => {
    const rivals = files.map((file) => valuesIn(file, name)).filter(({ length }) => length > 0);
    const { values } = branch.pastOf(name);
    const added = valuesToSettle(values, valueOf(target), rivals.map(fileClaim));
    return rivals.length > 0 && added.length > 0
      ? [{ name, target, before: added.slice(0, -1) }]
      : [];
  });
}

function notesOn({ pusher, insisted }: ReceivedPush): string[] {
  return [
    ...(pusher === null ? [] : [`Pushed-by: ${pusher}`]),
    ...insisted.map((glob) => `Insisted-on: ${glob}`),
  ];
}
