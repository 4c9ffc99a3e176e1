import type { RefUpdate } from '../../git/backend.js';
import { foldersOf, TAGS } from '../../git/refs.js';
import { isRefName } from '../../model/tags/tag-value.js';
import type { Session } from '../session.js';
import { noteCopies, REPLACED_TAGS } from './tidy.js';

/** Tells why names can't be made local refs, counting those that it has accepted. */
export class RefNames {
  private readonly taken = new Set<string>();
  private readonly folders = new Map<string, string>();
  private readonly spellings = new Map<string, string>();
  private readonly ignoresCase: boolean;

  constructor({ backend, config }: Session, existing: Iterable<string>) {
    // On such a file system, writing the ref `V1` would overwrite `v1`.
    this.ignoresCase = config.boolean('core.ignoreCase', false) && !backend.layout.usesReftable;
    for (const name of existing) this.take(name);
  }

  /** Takes the name, or says what stands in its way. */
  claim(name: string): string | undefined {
    if (this.taken.has(name)) return undefined;
    if (!isRefName(name)) return "Git can't hold that name as a ref";
    const clash =
      this.spellings.get(name.toLowerCase()) ??
      this.folders.get(name) ??
      foldersOf(name).find((folder) => this.taken.has(folder));
    if (clash !== undefined) return `Git can't hold it beside the tag "${clash}"`;
    this.take(name);
    return undefined;
  }

  private take(name: string): void {
    this.taken.add(name);
    if (this.ignoresCase) this.spellings.set(name.toLowerCase(), name);
    for (const folder of foldersOf(name)) this.folders.set(folder, name);
  }
}

/** Points tags at objects, or deletes them for null. It keeps a copy of what each held. */
export async function moveLocalTags(
  session: Session,
  targets: ReadonlyMap<string, string | null>,
  reason: string,
  needsCopy: (name: string) => boolean = () => true,
): Promise<void> {
  const [deletions, others]: RefUpdate[][] = [[], []];
  const copies: string[] = [];
  for (const [name, to] of targets) {
    const from = session.refs.all.get(TAGS + name)?.object ?? null;
    if (from === to) continue;
    const batch = to === null ? deletions : others;
    if (from !== null && needsCopy(name)) {
      copies.push(copyRef(name, from));
      batch.push({ ref: copyRef(name, from), to: from });
    }
    batch.push({ ref: TAGS + name, from, to });
  }
  await noteCopies(session, copies);
  // Git can't delete `a` and make `a/b` in one transaction.
  await session.backend.updateRefs(deletions, reason);
  await session.backend.updateRefs(others, reason);
  await session.rereadRefs();
}

export function copyRef(name: string, object: string): string {
  return `${REPLACED_TAGS}${name}/${object}`;
}
