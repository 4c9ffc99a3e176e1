import type { BranchHarm } from '../../adapter/tag-branch/append-only.js';
import type { ReceiveVerdict, RefusedTag } from '../../api/team/receive-check.js';
import { ASSUMED_REMOTE, insistHint, takeHint } from '../../api/team/receive-hints.js';
import { INSIST_OPTION } from '../../api/team/received.js';
import { TAG_BRANCH } from '../../git/refs.js';
import { plural } from '../../model/wording.js';
import { hintLines } from '../failure.js';
import { rejectionLine } from './rejection.js';

const SHOWN_TAGS = 10;

const HARMS: Record<BranchHarm, string> = {
  deletes: 'deletes',
  drops: 'rewrites, or is behind,',
  edits: 'rewrites lines or files of',
  mixes: 'merges other history into',
};

export function receiveLines({ harm, refusals }: ReceiveVerdict): string[] {
  const causes = [
    ...(harm === null ? [] : [`the branch ${TAG_BRANCH}`]),
    ...(refusals.length === 0 ? [] : [plural(refusals.length, 'tag')]),
  ];
  if (causes.length === 0) return [];
  return [
    `git-amalgam: push refused, because of ${causes.join(' and ')}`,
    ...(harm === null ? [] : harmLines(harm)),
    ...(refusals.length === 0 ? [] : refusalLines(refusals)),
  ];
}

function harmLines(harm: BranchHarm): string[] {
  return [
    `the push ${HARMS[harm]} ${TAG_BRANCH}, the history of this server's tags, which is only appended to`,
    'push your branches and tags by name, without --mirror, --prune or --all',
  ];
}

function refusalLines(refusals: readonly RefusedTag[]): string[] {
  const more = refusals.length - SHOWN_TAGS;
  const hints = hintLines([takeHint(refusals), ...(more > 0 ? [] : [insistHint(refusals)])]);
  return [
    ...refusals.slice(0, SHOWN_TAGS).map(rejectionLine),
    ...(more > 0 ? [`and ${more} more; to insist, push with -o ${INSIST_OPTION}GLOB`] : []),
    ...hints,
    `nothing was pushed; in the hints, "${ASSUMED_REMOTE}" stands for this server`,
  ];
}
