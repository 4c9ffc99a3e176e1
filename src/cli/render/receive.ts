import type { BranchHarm } from '../../adapter/tag-branch/append-only.js';
import { historyHint, type Findings } from '../../api/team/findings.js';
import type { ReceiveVerdict, RefusedTag } from '../../api/team/receive-check.js';
import { ASSUMED_REMOTE, insistHint, takeHint } from '../../api/team/receive-hints.js';
import { INSIST_OPTION } from '../../api/team/received.js';
import { TAG_BRANCH } from '../../git/refs.js';
import { plural } from '../../model/wording.js';
import { hintLines } from '../failure.js';
import { shownHints } from './record.js';
import { doubtLines, rejectionLine, SHOWN_TAGS } from './rejection.js';
import { retiredPushLines } from './retired.js';

const HARMS: Record<BranchHarm, string> = {
  deletes: 'deletes',
  drops: 'rewrites or sets back',
  edits: 'rewrites lines or files of',
  mixes: 'merges other history into',
};

const WRONG_ON_SERVER = "  the server's own is wrong too: it was changed there without a push";

export function receiveLines({ harm, refusals, retired }: ReceiveVerdict): string[] {
  const causes = [
    ...(harm === null ? [] : [`the branch ${TAG_BRANCH}`]),
    ...(refusals.length === 0 ? [] : [plural(refusals.length, 'tag')]),
  ];
  if (causes.length === 0) return retiredPushLines(retired);
  return [
    ...retiredPushLines(retired),
    `git-amalgam: push refused, because of ${causes.join(' and ')}`,
    ...(harm === null ? [] : harmLines(harm)),
    ...(refusals.length === 0 ? [] : refusalLines(refusals)),
  ];
}

function harmLines(harm: BranchHarm): string[] {
  return [
    `the push ${HARMS[harm]} ${TAG_BRANCH}`,
    "that branch is the history of this server's tags, and may only grow",
    'push your branches and tags by name, without --mirror, --prune or --all',
  ];
}

/** The server's own ref holds a change that the tag branch has rejected. */
function isWrongOnServer({ reason, held, live }: RefusedTag): boolean {
  return reason !== 'retired' && held !== live.object;
}

function refusalLines(refusals: readonly RefusedTag[]): string[] {
  const more = refusals.length - SHOWN_TAGS;
  const isInDoubt = (tag: RefusedTag): boolean => Boolean(tag.doubt) || isWrongOnServer(tag);
  const certain = refusals.filter((tag) => !isInDoubt(tag));
  const inDoubt = refusals.filter(isInDoubt);
  const show = historyHint(
    inDoubt.map(({ name }) => name),
    ASSUMED_REMOTE,
  );
  // Where the server's value may be the accident, the pusher may have the only good copy.
  const hints = [
    ...(inDoubt.length > 0 ? [show, insistHint(inDoubt)] : []),
    ...(certain.length > 0 ? [takeHint(certain)] : []),
    ...(certain.length > 0 && more <= 0 ? [insistHint(certain)] : []),
  ];
  return [
    ...refusals
      .slice(0, SHOWN_TAGS)
      .flatMap((tag) => [rejectionLine(tag), ...(isWrongOnServer(tag) ? [WRONG_ON_SERVER] : [])]),
    ...(more > 0 ? [`and ${more} more; to insist, push with -o ${INSIST_OPTION}GLOB`] : []),
    ...hintLines(hints),
    `nothing was pushed; in the hints, "${ASSUMED_REMOTE}" stands for this server`,
  ];
}

/** What `post-receive` tells the pusher, whose push has gone through. */
export function findingsLines(findings: Findings): string[] {
  const { doubted, rejected } = findings;
  const section = (heading: string, lines: string[]): string[] => {
    const more = lines.length > SHOWN_TAGS ? [`and ${lines.length - SHOWN_TAGS} more`] : [];
    const shown = [...lines.slice(0, SHOWN_TAGS), ...more].map((line) => `  ${line}`);
    return lines.length > 0 ? [`git-amalgam: warning: ${heading}`, ...shown] : [];
  };
  return [
    ...section('recorded, but doubted, since it looks like an accident', doubtLines(doubted)),
    ...section(
      'changed on the server without a push, and not recorded',
      rejected.map(rejectionLine),
    ),
    ...shownHints(findings),
  ];
}
