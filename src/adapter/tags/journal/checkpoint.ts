// Lets a hook see, without reading the journal, that nothing about tags has changed since a hook
// last told all that there was to tell. The journal then ends with a digest of that state.
import { BRANCHES, isTagBranch, REMOTE_BRANCHES, TAGS, type Refs } from '../../../git/refs.js';
import { listRemotes, TRACKED_TAGS } from '../../../git/remotes.js';
import { entryOf } from '../../../model/collections.js';
import { DECLARED_KINDS } from '../../../model/tags/tag-names.js';
import type { Session } from '../../session.js';
import { settingsOf } from '../../settings.js';
import { versionsAt } from '../files/tag-files.js';
import type { Pull } from '../remote/pull.js';
import { trackingPrefix } from '../remote/remotes.js';
import { Journal } from './journal.js';
import { PendingPushes } from './pending-pushes.js';

export class Checkpoint {
  isPassed = false;
  private readonly tagDigests = new WeakMap<Refs, Promise<string>>();

  private constructor(
    private readonly session: Session,
    private readonly path: string,
    private readonly pull: Pull,
  ) {}

  static async read(session: Session, path: string, pull: Pull): Promise<Checkpoint> {
    const checkpoint = new Checkpoint(session, path, pull);
    const [digest, last, { watched }] = await Promise.all([
      checkpoint.digest(),
      Journal.lastChecked(session.backend),
      PendingPushes.read(session.backend),
    ]);
    const [lastDigest, lastDepth] = last?.split(' ') ?? [];
    // A push that is awaited, or a tag that the pull has not named, changes no ref.
    checkpoint.isPassed =
      digest === lastDigest &&
      Number(lastDepth) >= depthOf(pull) &&
      watched.size === 0 &&
      (pull.tags === undefined || pull.tags.count === trackedCount(session, pull));
    return checkpoint;
  }

  async mark(journal: Journal): Promise<void> {
    const checked = `${await this.digest()} ${depthOf(this.pull)}`;
    if (checked !== (await Journal.lastChecked(this.session.backend))) {
      await journal.markChecked(checked);
    }
  }

  private async digest(): Promise<string> {
    const { session, path, pull } = this;
    const { backend, config, refs } = session;
    const [versions, settings, tags, { offers }] = await Promise.all([
      // The files at tagged commits can't change unless the tags do.
      versionsAt(session, refs.branchTips(), path),
      settingsOf(session),
      entryOf(this.tagDigests, refs, () => digestOfTags(session)),
      PendingPushes.read(backend),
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
}

async function digestOfTags({ backend, refs }: Session): Promise<string> {
  // A moment later Git is looking for the files, and this work fills the wait for it.
  await new Promise((resolve) => setTimeout(resolve));
  const parts = [TAGS, TRACKED_TAGS].map((prefix) => refs.linesUnder(prefix));
  return (await Promise.all(parts.map((lines) => backend.host.digest('sha256', lines)))).join();
}

/** Counts lines, since parsing thousands of them would double the hook's time. */
function trackedCount({ refs }: Session, { remote }: Pull): number {
  const lines = refs.linesUnder(trackingPrefix(remote) ?? '\0');
  const countOf = (pattern: RegExp): number => lines.match(pattern)?.length ?? 0;
  return countOf(/\n/g) - countOf(/\^/g);
}

/** A pull of all tags shows more than a pull of one branch, and that more than a merge. */
function depthOf({ isPull, tags }: Pull): number {
  return tags ? 2 : isPull ? 1 : 0;
}
