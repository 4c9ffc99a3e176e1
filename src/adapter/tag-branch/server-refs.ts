// A server's tags and tag branch: as they are, and as they were when the record last caught up.
import { ownPath } from '../../git/layout.js';
import { TAGS } from '../../git/refs.js';
import { ifPossible } from '../../git/storage.js';
import { once, unique } from '../../model/collections.js';
import { FEW_WORDS, linesNearDifferences } from '../../model/long-text.js';
import type { TagTarget } from '../../model/tag-branch/rule.js';
import { isAncestor } from '../ancestry.js';
import type { Session } from '../session.js';
import { TAG_BRANCH_REF } from './read.js';
import { recording } from './write.js';

/** The `post-receive` script compares this file with Git's listing, byte for byte. */
const RECORDED_REFS = 'recorded-refs';

/** Kept as Git's text, since most pushes look at one line among thousands. */
export class ServerRefs {
  readonly tip: string | null;
  private readonly tagLines: string;

  private constructor(listing: string) {
    const firstTag = listing.indexOf(` ${TAGS}`);
    this.tip = objectIn(listing, TAG_BRANCH_REF);
    this.tagLines = firstTag < 0 ? '' : listing.slice(listing.lastIndexOf('\n', firstTag) + 1);
  }

  static async now(session: Session): Promise<ServerRefs> {
    return new ServerRefs(await recording(session).listBranchesAndTags(''));
  }

  /** Undefined if there is no note of them, or the branch has since been replaced. */
  static async lastRecorded(
    { backend }: Session,
    tip: string | null,
  ): Promise<ServerRefs | undefined> {
    const listing = await ifPossible(backend.storage.readText(ownPath(backend, RECORDED_REFS)));
    const refs = new ServerRefs(listing ?? '');
    if (tip === null || refs.tip === null) return undefined;
    return (await isAncestor(backend, refs.tip, tip).catch(() => false)) ? refs : undefined;
  }

  /** Notes that the record at `tip` has caught up with these tags. */
  async saveAsRecorded({ backend }: Session, tip: string): Promise<void> {
    const listing = `${tip} ${TAG_BRANCH_REF}\n${this.tagLines}`;
    await ifPossible(backend.storage.write(ownPath(backend, RECORDED_REFS), listing, 0o644));
  }

  /** Each tag's object. */
  readonly tags = once(() => parseTags(this.tagLines.split('\n')));

  /** The objects of some tags; null for one that is absent. */
  objectsOf(names: readonly string[]): (string | null)[] {
    if (names.length > FEW_WORDS) return names.map((name) => this.tags().get(name) ?? null);
    return names.map((name) => objectIn(this.tagLines, TAGS + name));
  }

  namesChangedSince(earlier: ServerRefs): string[] {
    const [now, then] = linesNearDifferences(this.tagLines, earlier.tagLines).map(parseTags);
    return unique([...now.keys(), ...then.keys()]).filter(
      (name) => now.get(name) !== then.get(name),
    );
  }
}

function objectIn(listing: string, ref: string): string | null {
  const end = listing.indexOf(` ${ref}\n`);
  return end < 0 ? null : listing.slice(listing.lastIndexOf('\n', end) + 1, end);
}

function parseTags(lines: readonly string[]): Map<string, string> {
  const tags = new Map<string, string>();
  for (const line of lines) {
    const gap = line.indexOf(' ');
    if (line.startsWith(TAGS, gap + 1))
      tags.set(line.slice(gap + 1 + TAGS.length), line.slice(0, gap));
  }
  return tags;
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
