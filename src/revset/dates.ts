const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );
const AMOUNT = /\b(\d+|an?) ?(second|minute|hour|day|week|month|year)s? /g;
const DAY_SECONDS = 24 * 60 * 60;

/** First and last second, both included. */
export type Interval = [number, number];

/** `DATE`, `<DATE`, `>DATE`, `DATE to DATE` or `-DAYS`. A date covers all of what it names. */
export function parseInterval(given: string, now: Date): Interval | undefined {
  const text = given.trim().toLowerCase();
  if (/^-\d+$/.test(text)) return [now.getTime() / 1000 + Number(text) * DAY_SECONDS, Infinity];
  const isPoint = !/^[<>]| to /.test(text);
  const [from, to = from, ...rest] = text.replace(/^[<>]/, '').split(' to ');
  const [first, last] = [from.trim(), to.trim()].map(
    (date) => parseAgo(date, now, isPoint) ?? parseDate(date, now),
  );
  if (!first || !last || rest.length > 0) return undefined;
  return [text.startsWith('<') ? -Infinity : first[0], text.startsWith('>') ? Infinity : last[1]];
}

/**
 * `2 weeks ago`, `1.year.3.days.ago` or `last month`. As the end of an interval it is a moment, as
 * in Git's `--since`. Alone it is that whole day, or the hour or minute if it counts those.
 */
function parseAgo(given: string, now: Date, isAlone: boolean): Interval | undefined {
  const text = given.replace(/[\s.,]+/g, ' ').replace(/^last (\w+)$/, '1 $1 ago');
  const parts = [...text.matchAll(AMOUNT)];
  if (parts.length === 0 || text.replace(AMOUNT, '') !== 'ago') return undefined;
  const count = (unit: string): number =>
    parts.reduce(
      (sum, part) => sum + (part[2] === unit ? Number(part[1].replace(/an?/, '1')) : 0),
      0,
    );

  const then = new Date(now);
  then.setMonth(now.getMonth() - count('month') - 12 * count('year'), 1);
  // A month before the 31st is the last day of a shorter month.
  const daysInMonth = new Date(then.getFullYear(), then.getMonth() + 1, 0).getDate();
  then.setDate(Math.min(now.getDate(), daysInMonth) - count('day') - 7 * count('week'));
  const seconds = count('second') + 60 * count('minute') + 3600 * count('hour');
  const moment = Math.floor(then.getTime() / 1000) - seconds;
  if (Number.isNaN(moment)) return undefined;
  if (!isAlone || count('second') > 0) return [moment, moment];

  const start = new Date(moment * 1000);
  if (seconds === 0) return [start.setHours(0, 0, 0) / 1000, start.setHours(23, 59, 59) / 1000];
  const first = (count('minute') > 0 ? start.setSeconds(0) : start.setMinutes(0, 0)) / 1000;
  return [first, first + (count('minute') > 0 ? 59 : 3599)];
}

function parseDate(given: string, now: Date): Interval | undefined {
  const raw =
    /^(\d+) -?\d+$/.exec(given)?.[1] ?? (given === 'now' ? now.getTime() / 1000 : undefined);
  if (raw !== undefined) return [Math.floor(Number(raw)), Math.floor(Number(raw))];

  let text = given
    .replace(/(\d)t(\d)/, '$1 $2')
    .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /, '');
  const take = (pattern: RegExp): (string | undefined)[] | undefined => {
    const found = pattern.exec(text) ?? undefined;
    if (found) text = text.replace(pattern, ' ').trim();
    return found;
  };
  const zone = take(/(?:\b(?:utc|gmt)|(?<=\d)z|(?<=:\d\d| )([+-])(\d\d):?(\d\d))$/);
  const clock = take(/\b(\d\d?):(\d\d)(?::(\d\d))? ?([ap]m)?/);
  const day = parseDay(text, now);
  if (!day || (text === '' && !clock) || (clock && day.length < 3)) return undefined;

  // Year, month, day, hour, minute, second: as many as were given.
  const fields = [...day];
  if (clock) {
    const hour = clock[4]
      ? (Number(clock[1]) % 12) + (clock[4] === 'pm' ? 12 : 0)
      : Number(clock[1]);
    fields.push(hour, Number(clock[2]), ...(clock[3] ? [Number(clock[3])] : []));
  }
  const full = (given: number[]): [number, number, number, number, number, number] => {
    const [year, month = 0, date = 1, hours = 0, minutes = 0, seconds = 0] = given;
    return [year, month, date, hours, minutes, seconds];
  };
  const check = new Date(Date.UTC(...full(fields)));
  const [, month, date, , minutes] = full(fields);
  if (
    check.getUTCMonth() !== month ||
    check.getUTCDate() !== date ||
    check.getUTCMinutes() !== minutes
  ) {
    return undefined;
  }
  const offset = zone?.[1]
    ? Number(`${zone[1]}1`) * (Number(zone[2]) * 3600 + Number(zone[3]) * 60)
    : 0;
  const seconds = (given: number[]): number =>
    zone ? Date.UTC(...full(given)) / 1000 - offset : new Date(...full(given)).getTime() / 1000;
  return [seconds(fields), seconds(fields.with(-1, fields[fields.length - 1] + 1)) - 1];
}

function parseDay(text: string, now: Date): number[] | undefined {
  if (text === '' || text === 'today' || text === 'yesterday') {
    const day = new Date(
      now.getFullYear(),
      now.getMonth(),
      now.getDate() - (text === 'yesterday' ? 1 : 0),
    );
    return [day.getFullYear(), day.getMonth(), day.getDate()];
  }
  const numbers = (text.match(/\d+/g) ?? []).map(Number);
  if (/^\d{4}(-\d\d?){0,2}$/.test(text)) return numbers.map((n, i) => (i === 1 ? n - 1 : n));
  const words = text.match(/[^\d\s,]+/g) ?? [];
  const word = words.length === 1 ? words[0].replace(/[.-]+$/, '') : '';
  const month = word.length < 3 ? -1 : MONTHS.findIndex((name) => name.startsWith(word));
  const [years, days] = [numbers.filter((n) => n > 999), numbers.filter((n) => n <= 999)];
  if (month < 0 || years.length > 1 || days.length > 1) return undefined;
  return [years.at(0) ?? now.getFullYear(), month, ...days];
}
