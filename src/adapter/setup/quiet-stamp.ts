// The stamp by which the launcher knows, without Node, that a merge brings no news of tags.
// `tags_are_quiet` in hooks/quiet-tags reads it. Its lines are:
//
//   the launcher's sum of the settings and the tag refs
//   the journal's size, HEAD's commit, and the time at which the stamp expires or 0
//   each kind of merge or pull that has been checked in this state: `<kind tags-pulled>`
//   `<id> <ref>` for each branch and remote-tracking branch
import { tryFiles } from '../../git/files.js';
import { ownPath } from '../../git/layout.js';
import { BRANCHES, REMOTE_BRANCHES } from '../../git/refs.js';
import type { Session } from '../session.js';

const DAY_SECONDS = 86_400;
const MAX_OCCASIONS = 8;

/**
 * For a hook whose tag check has finished, after the journal's last write. `expires` has the check
 * repeated in a day even if nothing changes.
 */
export function noteTagsQuiet(session: Session, { expires }: { expires: boolean }): void {
  const { AMALGAM_STATE: state, AMALGAM_OCCASION: occasion } = process.env;
  const { backend, refs, hook } = session;
  if (hook === undefined || state === undefined || occasion === undefined) return;
  const { files } = backend;
  const path = ownPath(backend, 'cache/quiet');
  tryFiles(() => {
    const journalSize = files.stat(ownPath(backend, 'journal'))?.size ?? 0;
    const present = `<${occasion} ${tagsPulled(session)}>`;
    const occasions = [present, ...stillChecked(session, path)].slice(0, MAX_OCCASIONS);
    const until = expires ? Math.floor(Date.now() / 1000) + DAY_SECONDS : 0;
    let text = `${state}\n${journalSize} ${refs.head.id} ${until}\n${occasions.join('')}\n`;
    for (const prefix of [BRANCHES, REMOTE_BRANCHES]) {
      refs.under(prefix).forEach(({ object }, name) => (text += `${object} ${prefix}${name}\n`));
    }
    files.write(path, text);
  });
}

/** Counted as the launcher counts them: 0 unless this is a pull. */
function tagsPulled({ backend: { files, layout } }: Session): number {
  if (!process.env.GIT_REFLOG_ACTION?.startsWith('pull')) return 0;
  return (files.readText(`${layout.gitDir}/FETCH_HEAD`) ?? '').split("\ttag '").length - 1;
}

/**
 * The launcher passes on the stamp's occasions if only the present one was lacking. They still
 * hold unless this run has taught the journal something.
 */
function stillChecked({ backend }: Session, stampPath: string): string[] {
  const earlier = process.env.AMALGAM_CHECKED?.match(/<[^<>]*>/g);
  if (!earlier) return [];
  const oldSize = parseInt(backend.files.readText(stampPath)?.split('\n', 2)[1] ?? '');
  const added = backend.files.read(ownPath(backend, 'journal'))?.subarray(oldSize).toString() ?? '';
  return added.split('\n').every((line) => line === '' || line.includes('"checked":'))
    ? earlier
    : [];
}
