import type { RefUpdate } from '../../git/backend.js';
import { foldersOf, TAGS } from '../../git/refs.js';
import { isRefName } from '../../model/tag-value.js';
import type { Session } from '../session.js';

/** Holds each tag object that we replace or delete, under `<name>/<id>`, safe from `git gc`. */
export const REPLACED_TAGS = 'refs/amalgam/replaced/';

/** Tells why names can't be made local refs, counting those that it has accepted. */
export class RefNames {
  private readonly taken = new Set<string>();
  private readonly folders = new Map<string, string>();

  constructor(existing: Iterable<string>) {
    for (const name of existing) this.take(name);
  }

  /** Takes the name, or says what stands in its way. */
  claim(name: string): string | undefined {
    if (this.taken.has(name)) return undefined;
    if (!isRefName(name)) return "Git can't hold that name as a ref";
    const clash =
      this.folders.get(name) ?? foldersOf(name).find((folder) => this.taken.has(folder));
    if (clash !== undefined) return `Git can't hold it beside the tag "${clash}"`;
    this.take(name);
    return undefined;
  }

  private take(name: string): void {
    this.taken.add(name);
    for (const folder of foldersOf(name)) this.folders.set(folder, name);
  }
}

/** Points tags at objects, or deletes them for null, keeping what they held. */
export async function moveLocalTags(
  session: Session,
  targets: ReadonlyMap<string, string | null>,
  reason: string,
): Promise<void> {
  const [deletions, others]: RefUpdate[][] = [[], []];
  for (const [name, to] of targets) {
    const from = session.refs.all.get(TAGS + name)?.object ?? null;
    if (from === to) continue;
    const batch = to === null ? deletions : others;
    if (from !== null) batch.push({ ref: `${REPLACED_TAGS}${name}/${from}`, to: from });
    batch.push({ ref: TAGS + name, from, to });
  }
  // Git can't delete `a` and make `a/b` in one transaction.
  await session.backend.updateRefs(deletions, reason);
  await session.backend.updateRefs(others, reason);
  await session.rereadRefs();
}
