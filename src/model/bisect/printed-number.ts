// Reads a measurement from what a test has printed.
//
//     printed                         is
//     12, -0.5, .25, 1e-3             that number. A dash after a letter or a digit is no minus
//     1,234.5, 1_234, 1'234           1234.5 or 1234, and so with a space that doesn't break
//     1m2.5s, 0h1m2.5s, 1:02.50       62.5, in seconds, as `time` and Go print them
//     12,5                            5, since it may be two columns. It `followsComma`

export interface PrintedNumber {
  value: number;
  /** What it was read from. */
  text: string;
  /** The unit of time or of size that follows it, if one does. */
  unit: string | undefined;
  /** It may be only the fraction of a number that has a decimal comma. */
  followsComma: boolean;
}

const DURATION = /(?<![\w.:])(?:(?:\d+h)?\d+m ?\d+(?:[.,]\d+)?s\b|\d+(?::[0-5]\d){1,2}\.\d+)/;
const SIGN = /(?:(?<![\w-])[-\u2212])?/;
const WHOLE = /\d{1,3}(?:[,_'\u2019\u00a0\u202f]\d{3})+(?!\d)|\d+/;
const DECIMAL = new RegExp(
  String.raw`${SIGN.source}(?:(?:${WHOLE.source})(?:\.\d+)?|(?<![\w.])\.\d+)(?:[eE][-+]?\d+(?!\d))?`,
);
const NUMBER = new RegExp(`(${DURATION.source})|${DECIMAL.source}`, 'g');
const UNIT = /^ *([num\u00b5\u03bc]?s|[kKMGT]i?B?|B)\b/;
// eslint-disable-next-line no-control-regex
const COLOR_CODE = /\u001b\[[\d;?]*[a-z]/gi;

export function lastNumberIn(output: string): PrintedNumber | undefined {
  const plain = output.replace(COLOR_CODE, ' ');
  const last = [...plain.matchAll(NUMBER)].at(-1);
  if (!last) return undefined;
  const [text, duration] = last;
  if (duration) return { value: secondsIn(duration), text, unit: 's', followsComma: false };
  const value = Number(text.replace('\u2212', '-').replace(/[^-+.\de]/gi, ''));
  if (!Number.isFinite(value)) return undefined;
  const unit = UNIT.exec(plain.slice(last.index + text.length))?.[1];
  const wordBefore = plain.slice(Math.max(0, last.index - 30), last.index);
  return {
    value,
    text,
    unit,
    followsComma: /^\d+$/.test(text) && /(^|[\s=:])\d+,$/.test(wordBefore),
  };
}

function secondsIn(duration: string): number {
  const parts = duration.replace(',', '.').match(/[\d.]+/g) ?? [];
  return parts.reduce((seconds, part) => 60 * seconds + Number(part), 0);
}
