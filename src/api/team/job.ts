// `tags record`: keeps the record of a remote that runs no hooks of ours, from any clone of it.
import type { Session } from '../../adapter/session.js';
import { firstEntries } from '../../adapter/tag-branch/code-files.js';
import { TAG_BRANCH_REF } from '../../adapter/tag-branch/read.js';
import { RecordedRemote } from '../../adapter/tag-branch/recorded-remote.js';
import { commitEntries, recording } from '../../adapter/tag-branch/write.js';
import type { RemoteListing } from '../../git/backend.js';
import { TAG_BRANCH } from '../../git/refs.js';
import { AmalgamError, refusal, type Hint } from '../../model/errors.js';
import { shortId } from '../../model/wording.js';
import { rejectionHints } from './job-hints.js';
import { lookAt, type Look } from './look.js';
import { recordMessage } from './messages.js';
import { idsOf, rejectionOf, type RecordedTag, type Rejection } from './rejection.js';
import { prepareRepairs, pushRepairs, type Obstacles } from './repair.js';

export type { RecordedTag } from './rejection.js';

/** How often to look again while others keep changing the remote. */
const MAX_LOOKS = 12;
/** What a host says while another push holds the ref, and may yet change it. */
const BUSY = /cannot lock ref|failed to (update ref|lock)|transaction failed/;

export interface RecordOptions {
  /** A name or a URL; by default the upstream's remote, else `origin`. */
  remote?: string | undefined;
  /** Put each rejected change right on the remote. */
  repair?: boolean | undefined;
  /** Push nothing, and report what would be done. */
  dryRun?: boolean | undefined;
}

export interface RejectedTag extends Rejection {
  /** Why a repair that was asked for could not be made. */
  obstacle: string | null;
  /** Empty once it is repaired. */
  hints: Hint[];
}

/** What a tag was put back to. */
export interface RepairedTag extends RecordedTag {
  /** The object that the remote's ref held; null if there was none. */
  replaced: string | null;
}

export interface RecordResult {
  /** No rejected change is left on the remote. */
  ok: boolean;
  remote: string;
  /** The remote had no tag branch, and no copy of one was found. */
  started: boolean;
  recorded: RecordedTag[];
  /** This includes those that were then repaired. */
  rejected: RejectedTag[];
  repaired: RepairedTag[];
}

export async function recordTags(
  session: Session,
  options: RecordOptions = {},
): Promise<RecordResult> {
  const remote = await RecordedRemote.find(session, options.remote);
  const job = new Job(session, remote, options);
  let listing = await remote.list();
  for (let looks = 1; ; looks++) {
    let failure: AmalgamError | undefined;
    try {
      if (await job.settle(listing)) return job.result();
    } catch (error) {
      if (!mayBeRace(error)) throw error;
      failure = error;
    }
    const isBusy =
      looks < 4 &&
      [failure?.message ?? '', ...job.obstacles.values()].some((text) => BUSY.test(text));
    if (isBusy) await new Promise((wake) => setTimeout(wake, 100 * looks + 200 * Math.random()));
    const earlier = listing;
    listing = await remote.list();
    if (looks < MAX_LOOKS && (isBusy || !isSame(earlier, listing))) continue;
    if (failure) throw failure;
    return job.result();
  }
}

/** A push loses to another writer, and what was listed may be gone when we fetch it. */
function mayBeRace(error: unknown): error is AmalgamError {
  return error instanceof AmalgamError && ['refused', 'remote-unreachable'].includes(error.code);
}

function isSame(a: RemoteListing, b: RemoteListing): boolean {
  return (
    a.refs.size === b.refs.size &&
    [...a.refs].every(([ref, { object }]) => b.refs.get(ref)?.object === object)
  );
}

/** What has been done so far, over one or more looks at the remote. */
class Job {
  obstacles: Obstacles = new Map();
  private started = false;
  private readonly recorded: RecordedTag[] = [];
  private readonly repaired: Rejection[] = [];
  private standing: Rejection[] = [];

  constructor(
    private readonly session: Session,
    private readonly remote: RecordedRemote,
    private readonly options: RecordOptions,
  ) {}

  /** Acts on one listing. Returns false if it tried a repair, whose outcome calls for another look. */
  async settle(listing: RemoteListing): Promise<boolean> {
    const { session, remote, options } = this;
    const look = await lookAt(session, remote, listing);
    const tip = options.dryRun ? look.base : await this.publish(look);
    this.started ||= look.base === null;
    for (const { name, target } of look.taken) this.recorded.push({ name, ...idsOf(target) });
    if (look.base !== null && look.base !== look.tip) this.warnOfLoss(look.tip, look.base);

    const rejections = look.rejected.map(({ name, reason, target }) =>
      rejectionOf(name, reason, look.record.pastOf(name), target),
    );
    this.standing = rejections;
    this.obstacles = new Map();
    if (!options.repair || rejections.length === 0) return true;

    this.obstacles = await prepareRepairs(session, remote, { listing, tip }, rejections);
    const possible = rejections.filter(({ name }) => !this.obstacles.has(name));
    const pushes = !options.dryRun && tip !== null && possible.length > 0;
    const failures = pushes ? await pushRepairs(remote, tip, possible) : [];
    this.obstacles = new Map([...this.obstacles, ...failures]);
    for (const tag of possible) if (!this.obstacles.has(tag.name)) this.repaired.push(tag);
    this.standing = rejections.filter(({ name }) => this.obstacles.has(name));
    return !pushes;
  }

  result(): RecordResult {
    const { remote, options, started, recorded, repaired, standing } = this;
    const context = {
      remote: remote.label,
      isNamed: options.remote !== undefined,
      wasTried: options.repair ?? false,
    };
    return {
      ok: standing.length === 0,
      remote: remote.label,
      started,
      recorded,
      rejected: [
        ...repaired.map((tag) => ({ ...tag, obstacle: null, hints: [] })),
        ...standing.map((tag) => ({
          ...tag,
          obstacle: this.obstacles.get(tag.name) ?? null,
          hints: rejectionHints(tag, context),
        })),
      ],
      repaired: repaired.map(({ name, live, object }) => ({ name, ...live, replaced: object })),
    };
  }

  private warnOfLoss(tip: string | null, copy: string): void {
    const loss = `${TAG_BRANCH} on ${this.remote.label} was ${tip === null ? 'deleted' : 'set back'}`;
    const remedy = `it ${this.options.dryRun ? 'would be' : 'is'} restored from a copy at ${shortId(copy)}`;
    this.session.warn(`${loss}, perhaps by git push --mirror; ${remedy}`);
  }

  /** Appends what the record takes, and returns the branch's tip. The push is never forced. */
  private async publish({ listing, tip, base, record, taken }: Look): Promise<string> {
    const { session, remote } = this;
    let next = base;
    if (next === null || taken.length > 0) {
      await remote.fetch(
        taken.flatMap(({ target }) =>
          target && target.object !== target.peeled ? [target.object] : [],
        ),
      );
      const message = recordMessage(base === null ? 'Start with' : 'Record', taken);
      const entries = base === null ? await firstEntries(session, listing.head, taken) : taken;
      // A host may take only commits by people whom it knows.
      const committer = await recording(session).userIdent();
      next = await commitEntries(session, { tip: base, record, entries, message, committer });
    }
    const failure = next === tip ? null : await remote.push([{ ref: TAG_BRANCH_REF, to: next }]);
    if (failure !== null)
      throw refusal(`can't push ${TAG_BRANCH} to ${remote.label}: ${failure.reason}`);
    return next;
  }
}
