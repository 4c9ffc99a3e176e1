import { unique } from './collections.js';

const GLOB_PART = /\*\*\/|\*+|\[!?\]?[^\]]*\]|\\.|[^]/gu;

/** The files at or below `under` whose paths match. An empty `under` is the root. */
export interface FileSelector {
  under: string;
  matches: (path: string) => boolean;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

/** Takes the places in `text` at which a match has arrived, and gives those after one more part. */
type Step = (text: string, places: readonly number[]) => number[];

/**
 * Matches whole texts against a glob with `*`, `**`, `?`, `[a-z]` and `{a,b}`. In paths, `*` and `?`
 * stop at a slash. Gives undefined if the glob can't be read.
 *
 * A glob may come from someone else, and a regular expression made from it could backtrack for
 * years. This follows all ways at once, so it takes the glob's length times the text's at most.
 */
export function globMatcher(
  glob: string,
  subject: 'paths' | 'text',
): ((text: string) => boolean) | undefined {
  const parts = parseGlob(glob, subject);
  if (parts === undefined) return undefined;
  return (text) => {
    const braces: { entered: number[]; left: number[] }[] = [];
    let places = [0];
    for (const part of parts) {
      if (typeof part === 'function') places = part(text, places);
      else if (part === '{') braces.push({ entered: places, left: [] });
      else {
        const open = braces[braces.length - 1];
        open.left = unique([...open.left, ...places]).sort((a, b) => a - b);
        places = part === ',' ? open.entered : open.left;
        if (part === '}') braces.pop();
      }
      if (places.length === 0 && braces.length === 0) return false;
    }
    return places.at(-1) === text.length;
  };
}

function parseGlob(glob: string, subject: string): (Step | '{' | ',' | '}')[] | undefined {
  let depth = 0;
  const parse = (part: string): Step | '{' | ',' | '}' => {
    if (part === '{') depth++;
    else if (depth === 0 || (part !== ',' && part !== '}')) return stepFor(part, subject);
    else if (part === '}') depth--;
    return part;
  };
  try {
    const parts = (glob.match(GLOB_PART) ?? []).map(parse);
    return depth === 0 ? parts : undefined;
  } catch {
    // A range such as `[z-a]`.
    return undefined;
  }
}

function stepFor(part: string, subject: string): Step {
  const stop = subject === 'paths' ? '/' : undefined;
  if (part === '**/') return anyFolders;
  if (part[0] === '*') return anyRun(part === '*' ? stop : undefined);
  if (part === '?') return oneThat((character) => character !== stop);
  if (part[0] === '[' && part.length > 2) {
    const members = part.slice(1, -1).replace(/[\\\]^]/g, '\\$&');
    const set = new RegExp(`[${members.replace(/^!/, '^')}]`);
    return oneThat((character) => set.test(character));
  }
  const literal = part[0] === '\\' && part.length > 1 ? part.slice(1) : part;
  return (text, places) =>
    places.filter((at) => text.startsWith(literal, at)).map((at) => at + literal.length);
}

function oneThat(fits: (character: string) => boolean): Step {
  return (text, places) =>
    places.filter((at) => at < text.length && fits(text[at])).map((at) => at + 1);
}

function anyRun(stop: string | undefined): Step {
  return (text, places) => {
    const reached: number[] = [];
    for (let at of places) {
      if (at <= (reached.at(-1) ?? -1)) continue;
      reached.push(at);
      while (at < text.length && text[at] !== stop) reached.push(++at);
    }
    return reached;
  };
}

const anyFolders: Step = (text, places) => {
  const starts = new Set(places);
  return anyRun(undefined)(text, places).filter((at) => starts.has(at) || text[at - 1] === '/');
};
