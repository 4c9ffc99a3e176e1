// The values of `amalgam.retiredCommit`: commits that were purged, and must not come back.

export const RETIRED_COMMIT = 'amalgam.retiredCommit';
const DIGEST = 'sha256:';
const SHOWN_LENGTH = 80;

export interface Declarations {
  ids: ReadonlySet<string>;
  /** The SHA-256 digests of the text of other ids. */
  digests: ReadonlySet<string>;
  /** One for each value that is neither. */
  warnings: string[];
}

/** A short id is no good: it can only be looked up in a clone that has the commit. */
export function parseDeclarations(values: readonly string[], idLength: number): Declarations {
  const [ids, digests] = [new Set<string>(), new Set<string>()];
  const warnings: string[] = [];
  for (const value of new Set(values)) {
    const text = value.trim().toLowerCase();
    const digest = text.startsWith(DIGEST) ? text.slice(DIGEST.length) : '';
    if (isHex(text, idLength)) ids.add(text);
    else if (isHex(digest, 64)) digests.add(digest);
    else {
      warnings.push(
        `${RETIRED_COMMIT} "${value.slice(0, SHOWN_LENGTH)}" is ignored: ` +
          `give all ${idLength} digits of a commit id, or ${DIGEST} and 64 digits`,
      );
    }
  }
  return { ids, digests, warnings };
}

function isHex(text: string, length: number): boolean {
  return text.length === length && /^[0-9a-f]+$/.test(text);
}
