// The library returns data. These turn it into sentences.

export const short = (id) => id.slice(0, 7);

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function bisectWords({ state, seeking, next, remaining, culprits, unchecked }) {
  const sideBranches = unchecked > 0 ? ' The cause may lie on the side branch that it merges.' : '';
  switch (state) {
    case 'testing':
      return `${counted(remaining, 'candidate')} left. Test ${short(next)} next.`;
    case 'found':
      return `The first ${seeking} commit is ${short(culprits[0])}.${sideBranches}`;
    case 'ambiguous':
      return `It is one of ${culprits.map(short).join(', ')}.`;
    case 'unrelated':
    case 'inconsistent':
      return "These marks don't fit together. Undo the last one.";
    default:
      return 'Mark one commit good and another bad.';
  }
}

export function headWords(branch, { refs: [ref], forcePushed, dropped, warning, newCommits }) {
  if (forcePushed && dropped?.lost === 0) return `Someone rebased ${ref}. No change was lost.`;
  if (forcePushed) {
    const subjects = (dropped?.newest ?? []).map(({ subject }) => `“${subject}”`).join(', ');
    return `Someone force-pushed ${ref}. Your ${branch} still has what they dropped: ${subjects}. A merge would bring it back.`;
  }
  const commits = counted(newCommits, 'commit');
  return warning === 'newer-commits'
    ? `${ref} is ahead by ${commits}.`
    : `${ref} has gone another way, with ${commits}.`;
}

export function tagWords({ name, reason, held, others }) {
  const where = held.source.kind === 'remote' ? `on ${held.source.remote}` : 'here';
  if (reason === 'removed') return `${name} was removed, but is still ${where}.`;
  if (reason !== 'obsolete') return `${name} needs a look: ${reason}.`;
  return `${name} has moved to ${short(others[0].id)}, but is still at ${short(held.id)} ${where}. Pushing it would undo the move.`;
}
