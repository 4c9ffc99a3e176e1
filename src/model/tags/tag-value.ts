import { hasRawBytes } from '../bytes.js';

/** The value of a removed tag, whatever the length of the repository's ids. */
export const REMOVED = '0'.repeat(40);

/** What Git writes where there is no ref, in reflogs and in a hook's input. */
export const NULL_ID = REMOVED;

export function isObjectId(text: string): boolean {
  return /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/.test(text);
}

export function toTagValue(id: string): string {
  return id.startsWith(REMOVED) ? REMOVED : id;
}

export function fromTagValue(value: string, idLength: number): string {
  return value === REMOVED ? '0'.repeat(idLength) : value;
}

/** Results show a removal as null. */
export function idOrNull(value: string): string | null {
  return value === REMOVED ? null : value;
}

// eslint-disable-next-line no-control-regex
const FORBIDDEN_IN_REF = /[\u0000- \u007f~^:?*[\\]|\.\.|@\{|(?:^|\/)[./]|\.lock(?:\/|$)|[./]$/;

/** Whether `git tag` would accept the name, and a file system could hold its ref. */
export function isRefName(name: string): boolean {
  return (
    name !== '' &&
    name !== 'HEAD' &&
    !name.startsWith('-') &&
    !FORBIDDEN_IN_REF.test(name) &&
    name.length < 1000 &&
    name.split('/').every((part) => new TextEncoder().encode(part).length <= 250)
  );
}

/** Git would take such a tag for another ref. `git filter-repo` makes them by accident. */
export function looksLikeRef(name: string): boolean {
  return name === 'HEAD' || name.startsWith('refs/');
}

/** Whether a line of a tag file can hold the name. */
export function fitsTagFile(name: string): boolean {
  return name !== '' && name === name.trim() && !/[\r\n]/.test(name) && !hasRawBytes(name);
}
