// Lets a hook see, without reading the journal, that nothing about tags has changed since a hook
// last told all that there was to tell. The journal then ends with a digest of that state.
// No tag ref is parsed here: with thousands of them, that would double the hook's time.
import { BRANCHES, isTagBranch, REMOTE_BRANCHES, TAGS } from '../../../git/refs.js';
import { listRemotes, TRACKED_TAGS } from '../../../git/remotes.js';
import { DECLARED_KINDS } from '../../../model/tags/tag-names.js';
import type { Session } from '../../session.js';
import { settingsOf } from '../../settings.js';
import { tagFilePath, versionsAt } from '../files/tag-files.js';
import type { Pull } from '../remote/pull.js';
import { trackingPrefix } from '../remote/remotes.js';
import { Journal } from './journal.js';
import { PendingPushes } from './pending-pushes.js';

export async function isAtCheckpoint(session: Session, pull: Pull): Promise<boolean> {
  const [digest, depth] = (await Journal.lastChecked(session.backend))?.split(' ') ?? [];
  const pushes = await PendingPushes.read(session.backend);
  // A push that is awaited, or a tag that the pull has not named, changes no ref.
  return (
    Number(depth) >= depthOf(pull) &&
    pushes.watched.size === 0 &&
    (pull.tags === undefined || pull.tags.count === trackedCount(session, pull)) &&
    digest === (await digestOf(session, pull, pushes))
  );
}

export async function markCheckpoint(
  session: Session,
  journal: Journal,
  pull: Pull,
): Promise<void> {
  const pushes = await PendingPushes.read(session.backend);
  const checked = `${await digestOf(session, pull, pushes)} ${depthOf(pull)}`;
  if (checked !== (await Journal.lastChecked(session.backend))) await journal.markChecked(checked);
}

async function digestOf(session: Session, pull: Pull, { offers }: PendingPushes): Promise<string> {
  const { backend, config, refs } = session;
  const [versions, settings, ...tags] = await Promise.all([
    // The files at tagged commits can't change unless the tags do.
    versionsAt(session, refs.branchTips(), tagFilePath(session)),
    settingsOf(session),
    ...[TAGS, TRACKED_TAGS].map((prefix) => backend.host.digest('sha256', refs.linesUnder(prefix))),
  ]);
  const state = [
    listRemotes(config),
    pull.remote?.name,
    DECLARED_KINDS.map((kind) => settings.all(`amalgam.${kind}Tag`)),
    versions.map(({ id }) => id).sort(),
    offers,
    tags,
    [BRANCHES, REMOTE_BRANCHES].map((prefix) =>
      [...refs.under(prefix)].filter(([name]) => isTagBranch(prefix + name)),
    ),
  ];
  return (await backend.host.digest('sha256', JSON.stringify(state))).slice(0, 24);
}

/** Each line is a ref, or has a `^` and gives the commit of the ref before. */
function trackedCount({ refs }: Session, { remote }: Pull): number {
  const lines = refs.linesUnder(trackingPrefix(remote) ?? '\0');
  const countOf = (pattern: RegExp): number => lines.match(pattern)?.length ?? 0;
  return countOf(/\n/g) - countOf(/\^/g);
}

/** A pull of all tags shows more than a pull of one branch, and that more than a merge. */
function depthOf({ isPull, tags }: Pull): number {
  return tags ? 2 : isPull ? 1 : 0;
}
