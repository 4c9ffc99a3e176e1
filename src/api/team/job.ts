// `tags record`: keeps the tag branch of a remote that runs no hooks of ours, from any clone of it.
import type { Session } from '../../adapter/session.js';
import { firstEntries } from '../../adapter/tag-branch/code-files.js';
import { TAG_BRANCH_REF } from '../../adapter/tag-branch/read.js';
import { RecordedRemote } from '../../adapter/tag-branch/recorded-remote.js';
import { commitEntries, recording, tagObjectsOf } from '../../adapter/tag-branch/write.js';
import type { RemoteListing } from '../../git/backend.js';
import { TAG_BRANCH } from '../../git/refs.js';
import { AmalgamError, refusal } from '../../model/errors.js';
import type { BranchEntry } from '../../model/tag-branch/format.js';
import type { DoubtedChange, RejectedChange } from '../../model/tag-branch/survey.js';
import { shortId } from '../../model/wording.js';
import { findingsOf, type Findings, type Outcome } from './findings.js';
import { lookAt, type Look } from './look.js';
import { commitMessage } from './messages.js';
import { idsOf, rejectionOf, type RecordedTag } from './rejection.js';
import { prepareRepairs, pushRepairs } from './repair.js';

/** How often to look again while others keep changing the remote. */
const MAX_LOOKS = 12;
/** What a host says while another push holds the ref, and may yet change it. */
const BUSY = /cannot lock ref|failed to (update ref|lock)|transaction failed/;
const IN_DOUBT = 'that change is in doubt, so a person must decide';

export interface RecordOptions {
  /** A name or a URL; by default the upstream's remote, else `origin`. */
  remote?: string | undefined;
  /** Put each rejected change right on the remote. */
  repair?: boolean | undefined;
  /** Push nothing, and report what would be done. */
  dryRun?: boolean | undefined;
}

/** What a tag was put back to. */
export interface RepairedTag extends RecordedTag {
  /** The object that the remote's ref held; null if there was none. */
  replaced: string | null;
}

export interface RecordResult extends Findings {
  /** Nothing is newly doubted, and no rejected change is left on the remote. */
  ok: boolean;
  remote: string;
  /** The remote had no tag branch, and no copy of one was found. */
  started: boolean;
  /** This includes the doubted changes. */
  recorded: RecordedTag[];
  repaired: RepairedTag[];
}

export interface JobReport extends RecordResult {
  /** Where the tag branch could not be pushed: what would have been recorded. */
  unrecorded?: RecordedTag[];
}

export async function recordTags(
  session: Session,
  options: RecordOptions = {},
): Promise<RecordResult> {
  const { report, failure } = await runJob(session, options);
  if (!failure) return report;
  const names = [...(report.unrecorded ?? []), ...report.rejected].map(({ name }) => `"${name}"`);
  if (names.length > 0) session.warn(`not recorded: ${names.join(', ')}`);
  throw failure;
}

/** The same, but where the tag branch can't be pushed, it still reports what it found. */
export async function runJob(
  session: Session,
  options: RecordOptions,
): Promise<{ report: JobReport; failure: AmalgamError | undefined }> {
  const remote = await RecordedRemote.find(session, options.remote);
  const job = new Job(session, remote, options);
  let listing = await remote.list();
  for (let looks = 1; ; looks++) {
    let failure: AmalgamError | undefined;
    try {
      if (await job.settle(listing)) return { report: job.report(), failure };
    } catch (error) {
      if (!mayBeRace(error)) throw error;
      failure = error;
    }
    const complaints = [failure?.message, ...job.standing.map(({ obstacle }) => obstacle)];
    const isBusy = looks < 4 && complaints.some((text) => BUSY.test(text ?? ''));
    if (isBusy) await new Promise((wake) => setTimeout(wake, 100 * looks + 200 * Math.random()));
    const earlier = listing;
    listing = await remote.list();
    if (looks < MAX_LOOKS && (isBusy || !isSame(earlier, listing))) continue;
    if (failure && !job.unpublished) throw failure;
    return { report: job.report(), failure };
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
  /** The rejected changes that are still on the remote. */
  standing: Outcome[] = [];
  /** The last look, if what it found could not be pushed. */
  unpublished: Look | undefined;
  private started = false;
  private recorded: BranchEntry[] = [];
  private doubted: DoubtedChange[] = [];
  private repaired: RejectedChange[] = [];

  constructor(
    private readonly session: Session,
    private readonly remote: RecordedRemote,
    private readonly options: RecordOptions,
  ) {}

  /** Acts on one listing. Returns false if it tried a repair, whose outcome calls for another look. */
  async settle(listing: RemoteListing): Promise<boolean> {
    const { session, remote, options } = this;
    const look = await lookAt(session, remote, listing);
    [this.standing, this.unpublished] = [look.rejected, look];
    const tip = options.dryRun ? look.base : await this.publish(look);
    this.unpublished = undefined;
    this.started ||= look.base === null;
    this.recorded = [...this.recorded, ...look.taken];
    this.doubted = [...this.doubted, ...look.doubted];
    if (look.base !== null && look.base !== look.tip) this.warnOfLoss(look.tip, look.base);
    if (!options.repair || look.rejected.length === 0) return true;

    const certain = look.rejected.filter(({ doubt }) => !doubt).map(rejectionOf);
    const unready = await prepareRepairs(session, remote, { listing, tip }, certain);
    const possible = certain.filter(({ name }) => !unready.has(name));
    const pushes = !options.dryRun && tip !== null && possible.length > 0;
    const obstacles = new Map([
      ...unready,
      ...(pushes ? await pushRepairs(remote, tip, possible) : []),
    ]);
    const outcomes = look.rejected.map((change) => ({
      ...change,
      obstacle: change.doubt ? IN_DOUBT : obstacles.get(change.name),
    }));
    this.repaired = [...this.repaired, ...outcomes.filter(({ obstacle }) => !obstacle)];
    this.standing = outcomes.filter(({ obstacle }) => obstacle);
    return !pushes;
  }

  report(): JobReport {
    const { remote, options, started, repaired, standing, unpublished } = this;
    const wasTried = options.repair ?? false;
    const findings = findingsOf(
      [...this.doubted, ...(unpublished?.doubted ?? [])],
      [...repaired, ...standing],
      {
        remote: remote.label,
        isNamed: options.remote !== undefined,
        leadsWithRepair: !wasTried,
        wasTried: wasTried && !unpublished,
      },
    );
    const asResult = ({ name, target }: BranchEntry): RecordedTag => ({ name, ...idsOf(target) });
    return {
      ok: standing.length === 0 && findings.doubted.length === 0 && !unpublished,
      remote: remote.label,
      started,
      recorded: this.recorded.map(asResult),
      ...(unpublished && { unrecorded: unpublished.taken.map(asResult) }),
      ...findings,
      repaired: repaired
        .map(rejectionOf)
        .map(({ name, live, object }) => ({ name, ...live, replaced: object })),
    };
  }

  private warnOfLoss(tip: string | null, copy: string): void {
    const loss = `${TAG_BRANCH} on ${this.remote.label} was ${tip === null ? 'deleted' : 'set back'}`;
    const remedy = `it ${this.options.dryRun ? 'would be' : 'is'} restored from a copy at ${shortId(copy)}`;
    this.session.warn(`${loss}, perhaps by git push --mirror; ${remedy}`);
  }

  /** Appends what the rule takes, and returns the branch's tip. The push is never forced. */
  private async publish({ listing, tip, base, branch, taken, ended }: Look): Promise<string> {
    const { session, remote } = this;
    let next = base;
    if (next === null || taken.length + ended.length > 0) {
      await remote.fetch(tagObjectsOf(taken));
      const notes = ended.map((name) => `Now-on-a-branch: ${name}`);
      next = await commitEntries(session, {
        tip: base,
        branch,
        entries: base === null ? await firstEntries(session, listing.head, taken) : taken,
        ended,
        message: commitMessage(base === null ? 'Start with' : 'Record', taken, notes),
        // A host may take only commits by people whom it knows.
        committer: await recording(session).userIdent(),
      });
    }
    const failure = next === tip ? null : await remote.push([{ ref: TAG_BRANCH_REF, to: next }]);
    if (failure) throw refusal(`can't push ${TAG_BRANCH} to ${remote.label}: ${failure.reason}`);
    return next;
  }
}
