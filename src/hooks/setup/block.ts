// Our marked block inside a hook script, put in and taken out without touching another byte.
const BEGIN = '# >>> git-amalgam >>>';
const END = '# <<< git-amalgam <<<';
const SHEBANG = '#!/bin/sh\n';
const SHELL_SHEBANG =
  /^#!\s*(?:\S*\/env\s+(?:-\S+\s+)*)?(?:\S*\/)?(?:sh|bash|dash|ash|ksh|zsh)(?:\s|$)/;
/** Starts as a shell script only to hand itself to another language, as pip's launchers do. */
const RERUNS_ITSELF =
  /\b(?:python[\d.]*|node(?:js)?|deno|bun|ruby|perl|tclsh[\d.]*)[)"']*(?: +(?:run|-\S+))* +"?\$\{?0\}?(?:["\s]|$)/;

/** Notes on the first marker, so that the file alone tells how to restore it. */
const NOTES = { created: ' (made this file)', addedNewline: ' (added a newline)' };

export type BlockState =
  { state: 'absent' | 'damaged' } | { state: 'present'; start: number; end: number; note: string };

export function findBlock(text: string): BlockState {
  const markers = [...text.matchAll(/^#.*(?:[<>]{2} ?git-amalgam|git-amalgam ?[<>]{2}).*\r?\n?/gm)];
  if (markers.length === 0) return { state: /\bamalgam_run=/.test(text) ? 'damaged' : 'absent' };
  const [first, last] = markers.map((marker) => marker[0].trimEnd());
  const note = first.slice(BEGIN.length);
  const isWhole = markers.length === 2 && first.startsWith(BEGIN) && last === END;
  if (!isWhole || !['', ...Object.values(NOTES)].includes(note)) return { state: 'damaged' };
  return {
    state: 'present',
    start: markers[0].index,
    end: markers[1].index + markers[1][0].length,
    note,
  };
}

/** Whether a script or a command that someone else wrote runs one of our hooks. */
export function callsHook(text: string, name: string): boolean {
  return new RegExp(`^[^#\\n]*amalgam(?:/run|\\.cjs)?["']? hook ${name}(?![\\w-])`, 'm').test(text);
}

/** Git runs a file with no `#!` line as a shell script too. */
export function isShellScript(text: string): boolean {
  if (text.includes('\0') || RERUNS_ITSELF.test(text)) return false;
  return !text.startsWith('#!') || SHELL_SHEBANG.test(text);
}

/** What lies between the markers in one of the package's scripts. */
export function bodyOf(script: string): string {
  return script.slice(script.indexOf(BEGIN) + BEGIN.length, script.indexOf(END));
}

/**
 * `existing` with the block of `script`, one of the package's. The block goes first, since what
 * is there may `exit` or `exec`. `tail` ends a new file's block.
 */
export function withBlock(existing: string | undefined, script: string, tail = ''): string {
  const block = (note: string, extra: string): string =>
    `${BEGIN}${note}${bodyOf(script)}${extra}${END}\n`;
  if (existing === undefined) return SHEBANG + block(NOTES.created, tail);
  const found = findBlock(existing);
  if (found.state === 'present') {
    return existing.slice(0, found.start) + block(found.note, tail) + existing.slice(found.end);
  }
  // husky 8 runs the script a second time from the line that sources it.
  const head = /^(?:#!.*\r?\n?)?(?:\s*\. .*husky\.sh"?\r?\n?)?/.exec(existing)?.[0] ?? '';
  const isOpen = head !== '' && !head.endsWith('\n');
  return `${head}${isOpen ? '\n' : ''}${block(isOpen ? NOTES.addedNewline : '', '')}${existing.slice(head.length)}`;
}

/** Null if we made the file and nobody has added to it. */
export function withoutBlock(
  text: string,
  { start, end, note }: BlockState & { state: 'present' },
): string | null {
  const [before, after] = [text.slice(0, start), text.slice(end)];
  if (note === NOTES.created && before.trim() === SHEBANG.trim() && after === '') return null;
  return note === NOTES.addedNewline && after === '' ? before.slice(0, -1) : before + after;
}
