// Lets a hook see, without reading the journal, that nothing about tags has changed since a hook
// last told all that there was to tell. The journal then ends with a digest of that state.
import { isTagBranch } from '../../../git/refs.js';
import { isTagRef, listRemotes } from '../../../git/remotes.js';
import { DECLARED_KINDS } from '../../../model/tags/tag-names.js';
import type { Session } from '../../session.js';
import { settingsOf } from '../../settings.js';
import { HeadFiles } from '../files/head-files.js';
import type { Pull } from '../remote/pull.js';
import { trackingPrefix } from '../remote/remotes.js';
import { Journal } from './journal.js';
import { PendingPushes } from './pending-pushes.js';

export class Checkpoint {
  isPassed = false;

  private constructor(
    private readonly session: Session,
    private readonly pull: Pull,
    readonly heads: HeadFiles,
  ) {}

  static async read(session: Session, path: string, pull: Pull): Promise<Checkpoint> {
    const [heads, last] = await Promise.all([
      HeadFiles.atTips(session, path),
      Journal.lastChecked(session.backend),
      settingsOf(session),
    ]);
    const checkpoint = new Checkpoint(session, pull, heads);
    const [lastDigest, lastDepth] = last?.split(' ') ?? [];
    if (Number(lastDepth) >= depthOf(pull)) {
      const { digest, isPending } = await checkpoint.state();
      checkpoint.isPassed = digest === lastDigest && !isPending;
    }
    return checkpoint;
  }

  async mark(journal: Journal): Promise<void> {
    const checked = `${(await this.state()).digest} ${depthOf(this.pull)}`;
    if (checked !== (await Journal.lastChecked(this.session.backend))) {
      await journal.markChecked(checked);
    }
  }

  /** A push that is awaited, or a tag that the pull has not named, changes no ref. */
  private async state(): Promise<{ digest: string; isPending: boolean }> {
    const { session, pull, heads } = this;
    const { backend, config, refs } = session;
    const { offers, watched } = await PendingPushes.read(backend);
    const settings = await settingsOf(session);
    const globs = DECLARED_KINDS.map((kind) => settings.all(`amalgam.${kind}Tag`));
    const prefix = trackingPrefix(pull.remote) ?? '\0';
    let text = JSON.stringify([
      listRemotes(config),
      pull.remote?.name,
      globs,
      heads.blobIds(),
      offers,
    ]);
    let tracked = 0;
    refs.all.forEach(({ object }, ref) => {
      if (isTagRef(ref) || isTagBranch(ref)) text += object + ref;
      if (ref.startsWith(prefix)) tracked++;
    });
    return {
      digest: (await backend.host.digest('sha256', text)).slice(0, 24),
      isPending: watched.size > 0 || (pull.tags?.count ?? tracked) !== tracked,
    };
  }
}

/** A pull of all tags shows more than a pull of one branch, and that more than a merge. */
function depthOf({ isPull, tags }: Pull): number {
  return tags ? 2 : isPull ? 1 : 0;
}
