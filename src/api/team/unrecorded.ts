// How a server's tags differ from its tag branch, whether or not a hook saw them change.
import { settingsOf } from '../../adapter/settings.js';
import { surveyHost, type TagHost } from '../../adapter/tag-branch/evidence.js';
import { readTagBranch } from '../../adapter/tag-branch/read.js';
import { targetsOf, type ServerRefs } from '../../adapter/tag-branch/server-refs.js';
import type { Footing } from '../../adapter/tag-branch/server.js';
import type { Session } from '../../adapter/session.js';
import { unique } from '../../model/collections.js';
import type { TagBranch } from '../../model/tag-branch/format.js';
import type { TagTarget } from '../../model/tag-branch/rule.js';
import { lackingEnds } from '../../model/tag-branch/steps.js';
import { changesIn, type Survey } from '../../model/tag-branch/survey.js';
import { isRecordable } from './names.js';
import type { ReceivedTag } from './received.js';

type Values = [name: string, target: TagTarget | null][];

export interface Unrecorded {
  host: TagHost;
  /** As at the footing's base. It knows of all the names in question. */
  branch: TagBranch;
  /** What changed while no hook ran, judged as the job would judge it. */
  found: Survey;
  /** What the push itself has to add after that. */
  pushed: Values;
  /** The pushed tags that have changed again since. */
  overtaken: string[];
}

/**
 * Looks at the tags that have changed since the branch last caught up. `push` has gone through
 * already, and `alsoRead` are names that the caller will ask the branch about.
 */
export async function findUnrecorded(
  session: Session,
  refs: ServerRefs,
  { base, since }: Footing,
  { push = [], alsoRead = [] }: { push?: readonly ReceivedTag[]; alsoRead?: readonly string[] },
): Promise<Unrecorded> {
  const moves = new Map(push.map((tag) => [tag.name, tag]));
  const changed = since && unique([...refs.namesChangedSince(since), ...moves.keys()]);
  const [branch, settings] = await Promise.all([
    readTagBranch(session, base, changed && unique([...changed, ...alsoRead])),
    settingsOf(session),
  ]);
  const names = (
    changed ?? unique([...refs.tags().keys(), ...branch.names(), ...moves.keys()])
  ).filter((name) => isRecordable(session, name));
  const objects = refs.objectsOf(names);
  const targetOf = await targetsOf(session, [
    ...objects,
    ...push.flatMap(({ from, to }) => [from, to]),
  ]);

  const [found, pushed]: Values[] = [[], []];
  const overtaken: string[] = [];
  names.forEach((name, i) => {
    const [tag, current] = [moves.get(name), targetOf(objects[i])];
    if (!tag) return void found.push([name, current]);
    const move = { from: targetOf(tag.from), to: targetOf(tag.to) };
    if (tag.to !== objects[i]) overtaken.push(name);
    const lacking = lackingEnds(branch.pastOf(name), move, current);
    if (lacking.from) found.push([name, move.from]);
    if (lacking.to) pushed.push([name, move.to]);
  });

  const kinds = settings.tagNames();
  const host = { tip: base, branchTips: refs.branchTips, tags: refs.tags, kinds };
  const survey = await surveyHost(session, host, changesIn(branch, found, kinds));
  return { host, branch, found: survey, pushed, overtaken };
}
