import type { Backend } from './backend.js';
import { missingObject } from './commits.js';
import { TAGS, type RefTarget } from './refs.js';
import { isTagRef } from './remotes.js';

/** Adds to each ref's object what it peels to. Only tags that `packed-refs` lacks are opened. */
export async function peelRefs(
  backend: Backend,
  objects: ReadonlyMap<string, string>,
  packedRefs: string,
): Promise<Map<string, RefTarget>> {
  const known = peeledIn(packedRefs, backend.layout.idLength);
  const all = new Map<string, RefTarget>();
  const unpeeled: RefTarget[] = [];
  objects.forEach((object, ref) => {
    const peeled = isTagRef(ref) ? known.get(object) : object;
    const target = { object, peeled: peeled ?? object };
    if (peeled === undefined) unpeeled.push(target);
    all.set(ref, target);
  });
  (await backend.peel(unpeeled.map(({ object }) => object))).forEach((found, i) => {
    if (!found) throw missingObject(unpeeled[i].object);
    unpeeled[i].peeled = found.id;
  });
  return all;
}

/** What an object peels to never changes, so even an outdated `packed-refs` is right about it. */
function peeledIn(text: string, idLength: number): Map<string, string> {
  const known = new Map<string, string>();
  if (!/^#.* fully-peeled /.test(text)) return known;
  // The file is sorted, and tags come last. Our tracking refs mostly have the same objects.
  const firstTag = text.indexOf(` ${TAGS}`) - idLength;
  for (let at = firstTag, end; firstTag > 0 && (end = text.indexOf('\n', at)) >= 0; at = end + 1) {
    if (text[at] === '^') continue;
    const object = text.slice(at, at + idLength);
    known.set(object, text[end + 1] === '^' ? text.slice(end + 2, end + 2 + idLength) : object);
  }
  return known;
}
