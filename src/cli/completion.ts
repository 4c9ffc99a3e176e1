import { GLOBAL_FLAGS, type Command } from './command.js';

function wordsAfter(command: Command, commands: readonly Command[]): string {
  const prefix = command.name === '' ? '' : `${command.name} `;
  const listed = command.name === 'help' ? commands.filter(({ name }) => /^\S+$/.test(name)) : [];
  const below = commands
    .filter(({ name }) => name.startsWith(prefix))
    .map(({ name }) => name.slice(prefix.length))
    .filter((name) => /^\S+$/.test(name));
  const choices = /^[a-z|]+$/.exec(command.operands.at(0) ?? '')?.[0].split('|') ?? [];
  const flags = command.name === '' ? GLOBAL_FLAGS.slice(1) : command.flags;
  const topics = listed.length > 0 ? [...listed.map(({ name }) => name), 'revsets'] : [];
  return [...below, ...topics, ...choices, ...flags.map(({ name }) => `--${name}`)].join(' ');
}

function refsAfter({ name, operands }: Command): string {
  if (operands.some((operand) => /REV|BRANCH|COMMIT/.test(operand)))
    return 'refs/heads refs/remotes refs/tags';
  return name.startsWith('tags ') && operands.length > 0 ? 'refs/tags' : '';
}

/** A function for both shells: given the words so far, it prints what may come next. */
function candidatesFunction(commands: readonly Command[]): string {
  const cases = commands
    .toSorted((a, b) => b.name.length - a.name.length)
    .map((command) => {
      const refs = refsAfter(command);
      const listRefs =
        refs && `; git for-each-ref --format='%(refname:lstrip=2)' ${refs} 2>/dev/null`;
      const pattern = command.name === '' ? '*' : `'${command.name} '*`;
      return `    ${pattern}) printf '%s\\n' ${wordsAfter(command, commands)}${listRefs} ;;`;
    });
  return `__git_amalgam_candidates() {
  local word typed='' skip=''
  for word in "$@"; do
    if [ -n "$skip" ]; then skip=''; continue; fi
    case $word in
      git | amalgam | *git-amalgam) ;;
      -C | --backend) [ -n "$typed" ] || skip=1 ;;
      -*) ;;
      *) typed="$typed$word " ;;
    esac
  done
  case $typed in
${cases.join('\n')}
  esac
}`;
}

// Git's own completion finds these functions by name. Ref names are never evaluated.
const BASH = `_git_amalgam() {
  local word
  COMPREPLY=()
  while IFS= read -r word; do
    [[ -n $word && $word == "\${COMP_WORDS[COMP_CWORD]}"* ]] && COMPREPLY+=("$(printf '%q' "$word")")
  done < <(__git_amalgam_candidates "\${COMP_WORDS[@]:0:COMP_CWORD}")
  return 0
}
complete -o default -F _git_amalgam git-amalgam`;

const ZSH = `_git-amalgam() {
  compadd -- \${(f)"$(__git_amalgam_candidates "\${(@)words[1,CURRENT-1]}")"}
}
compdef _git-amalgam git-amalgam`;

export function completionScript(shell: 'bash' | 'zsh', commands: readonly Command[]): string {
  return `${candidatesFunction(commands)}\n${shell === 'bash' ? BASH : ZSH}\n`;
}
