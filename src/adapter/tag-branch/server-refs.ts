import { BRANCHES, TAG_BRANCH, TAGS } from '../../git/refs.js';
import { once, unique } from '../../model/collections.js';
import { FEW_WORDS, linesNearDifferences } from '../../model/long-text.js';
import type { TagTarget } from '../../model/tag-branch/rule.js';
import { NULL_ID } from '../../model/tags/tag-value.js';
import type { Session } from '../session.js';
import { TAG_BRANCH_REF } from './read.js';

/** A server's branches and tags. Kept as Git's text, since a push looks at few of its lines. */
export class ServerRefs {
  /** Of the tag branch. */
  readonly tip: string | null;
  /** Of the other branches. */
  readonly branchTips: string[];
  private readonly tagLines: string;

  constructor(listing: string) {
    const firstTag = listing.indexOf(` ${TAGS}`);
    const start = firstTag < 0 ? listing.length : listing.lastIndexOf('\n', firstTag) + 1;
    const branches = parseRefs(listing.slice(0, start).split('\n'), BRANCHES);
    this.tip = branches.get(TAG_BRANCH) ?? null;
    branches.delete(TAG_BRANCH);
    this.branchTips = [...branches.values()];
    this.tagLines = listing.slice(start);
  }

  /** The tag branch at `tip`, and the tags. The `unsettled` ones will differ from any listing. */
  listingWith(tip: string, unsettled: readonly string[]): string {
    const marks = unsettled.map((name) => `${NULL_ID} ${TAGS}${name}\n`);
    return `${tip} ${TAG_BRANCH_REF}\n${this.tagLines}${marks.join('')}`;
  }

  /** Each tag's object. */
  readonly tags = once(() => parseRefs(this.tagLines.split('\n'), TAGS));

  /** The objects of some tags; null for one that is absent. */
  objectsOf(names: readonly string[]): (string | null)[] {
    if (names.length > FEW_WORDS) return names.map((name) => this.tags().get(name) ?? null);
    return names.map((name) => objectIn(this.tagLines, TAGS + name));
  }

  namesChangedSince(earlier: ServerRefs): string[] {
    const [now, then] = linesNearDifferences(this.tagLines, earlier.tagLines).map((lines) =>
      parseRefs(lines, TAGS),
    );
    return unique([...now.keys(), ...then.keys()]).filter(
      (name) => now.get(name) !== then.get(name),
    );
  }
}

function objectIn(listing: string, ref: string): string | null {
  const end = listing.indexOf(` ${ref}\n`);
  return end < 0 ? null : listing.slice(listing.lastIndexOf('\n', end) + 1, end);
}

/** The objects of the refs under `prefix`, by the rest of their names. */
function parseRefs(lines: readonly string[], prefix: string): Map<string, string> {
  const refs = new Map<string, string>();
  for (const line of lines) {
    const gap = line.indexOf(' ');
    if (line.startsWith(prefix, gap + 1))
      refs.set(line.slice(gap + 1 + prefix.length), line.slice(0, gap));
  }
  return refs;
}

/** Peels the objects in one go, and gives a way to look each up. One that is missing stays as it is. */
export async function targetsOf(
  { backend }: Session,
  objects: readonly (string | null)[],
): Promise<(object: string | null) => TagTarget | null> {
  const ids = unique(objects).filter((id) => id !== null);
  const found = await backend.peel(ids);
  const peeled = new Map(ids.map((id, i) => [id, found[i]?.id]));
  return (object) => (object === null ? null : { object, peeled: peeled.get(object) ?? object });
}
