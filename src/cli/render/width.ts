// Cuts lines to the width of a terminal, in which a character takes no, one or two columns.
import { printable, textOf, type Part } from '../output.js';

const ELLIPSIS = '…';
/** U+FE0F is left out: it makes the emoji before it two columns wide. */
const NO_WIDTH = /(?!\ufe0f)[\p{Mn}\p{Me}\u200b-\u200f\u2060\ufeff]/u;
const WIDE =
  /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]/u;

function widthOf(character: string): number {
  if (character < '\u0300') return 1;
  return NO_WIDTH.test(character) ? 0 : WIDE.test(character) ? 2 : 1;
}

export function cutToWidth(parts: Part[], columns: number): Part[] {
  const texts = parts.map((part) => printable(textOf(part)));
  let used = 0;
  /** The first character that leaves no room for the ellipsis. */
  let cut: { part: number; offset: number } | undefined;
  for (const [part, text] of texts.entries()) {
    let offset = 0;
    for (const character of text) {
      used += widthOf(character);
      if (used >= columns) cut ??= { part, offset };
      if (cut && used > columns) {
        const [last, rest] = [parts[cut.part], texts[cut.part].slice(0, cut.offset) + ELLIPSIS];
        return [
          ...parts.slice(0, cut.part),
          typeof last === 'string' ? rest : { ...last, text: rest },
        ];
      }
      offset += character.length;
    }
  }
  return parts;
}
