import { encodeBytes } from '../model/bytes.js';
import { entryOf, once } from '../model/collections.js';

export interface RefTarget {
  /** What the ref holds: for an annotated tag, the tag object. */
  object: string;
  peeled: string;
}

export interface Head {
  /** Null on an unborn branch. */
  id: string | null;
  /** Without `refs/heads/`; null when detached. */
  branch: string | null;
}

export const BRANCHES = 'refs/heads/';
export const REMOTE_BRANCHES = 'refs/remotes/';
export const TAGS = 'refs/tags/';
/** The branch in which a team keeps the history of a remote's tags. It holds no code. */
export const TAG_BRANCH = 'amalgam/tags';

/** The tag branch itself, or a remote-tracking branch of it. */
export function isTagBranch(ref: string): boolean {
  return ref.endsWith(TAG_BRANCH) && /^refs\/(heads|remotes\/[^/]+)\/amalgam\/tags$/.test(ref);
}

type RefMap = Map<string, RefTarget>;

/**
 * The refs that Git has listed for a hook, parsed only as far as they are asked for. Most hooks
 * look at no tag, and parsing 20,000 of them takes longer than the rest of the hook.
 */
export class ListedRefs implements ReadonlyMap<string, RefTarget> {
  private readonly folders = new Map<string, RefMap>();
  private readonly whole = once(() => parseRefListing(this.listingWith('')));

  /** `listingWith` gives a sorted listing that has at least the refs with a prefix. */
  constructor(private readonly listingWith: (prefix: string) => string) {}

  linesUnder(prefix: string): string {
    const text = this.listingWith(prefix);
    const wanted = inByteOrder(prefix);
    const first = firstLineWhere(text, (ref) => ref >= wanted);
    const end = firstLineWhere(text, (ref) => ref >= wanted && !ref.startsWith(wanted));
    return text.slice(first, end);
  }

  get(ref: string): RefTarget | undefined {
    const folder = /^refs\/(amalgam\/)?[^/]+\/?/.exec(ref)?.[0] ?? ref;
    return entryOf(this.folders, folder, () => parseRefListing(this.linesUnder(folder))).get(ref);
  }

  has = (ref: string): boolean => this.get(ref) !== undefined;
  forEach: RefMap['forEach'] = (visit) => this.whole().forEach(visit);
  entries: RefMap['entries'] = () => this.whole().entries();
  keys: RefMap['keys'] = () => this.whole().keys();
  values: RefMap['values'] = () => this.whole().values();
  [Symbol.iterator] = this.entries;

  get size(): number {
    return this.whole().size;
  }
}

/** Git sorts names by their bytes. */
function inByteOrder(name: string): string {
  return String.fromCharCode(...encodeBytes(name));
}

/** The start of the first line whose ref passes a test that all later ones pass too, by halving. */
function firstLineWhere(listing: string, passes: (ref: string) => boolean): number {
  let [low, high] = [0, listing.length];
  while (low < high) {
    const start = listing.lastIndexOf('\n', ((low + high) >> 1) - 1) + 1;
    const end = listing.indexOf('\n', start) + 1 || listing.length;
    const ref = listing.slice(listing.indexOf(' ', start) + 1, end).replace(/(\^\{\})?\n$/, '');
    if (passes(inByteOrder(ref))) high = start;
    else low = end;
  }
  return low;
}

/** The refs at one moment. */
export class Refs {
  readonly head: Head;
  readonly all: ReadonlyMap<string, RefTarget>;
  private readonly byPrefix = new Map<string, ReadonlyMap<string, RefTarget>>();

  constructor(head: Head, all: ReadonlyMap<string, RefTarget>) {
    this.head = head;
    this.all = all;
  }

  commitOf(ref: string): string | undefined {
    return this.all.get(ref)?.peeled;
  }

  /** Keyed by the rest of the name. */
  under(prefix: string): ReadonlyMap<string, RefTarget> {
    const { all } = this;
    return entryOf(this.byPrefix, prefix, () =>
      refsUnder(all instanceof ListedRefs ? parseRefListing(all.linesUnder(prefix)) : all, prefix),
    );
  }

  /** As `git show-ref --dereference` prints them. In a hook this costs far less than `under`. */
  linesUnder(prefix: string): string {
    if (this.all instanceof ListedRefs) return this.all.linesUnder(prefix);
    let text = '';
    this.under(prefix).forEach(({ object, peeled }, name) => {
      text += `${object} ${prefix}${name}\n`;
      if (peeled !== object) text += `${peeled} ${prefix}${name}^{}\n`;
    });
    return text;
  }

  valuesUnder(...prefixes: string[]): string[] {
    return prefixes.flatMap((prefix) => [...this.under(prefix).values()].map((ref) => ref.peeled));
  }

  /** The full name that Git would take a short one for. */
  expand(name: string): string | undefined {
    const inFull = name.startsWith('refs/') ? [name] : [];
    const prefixed = ['refs/', TAGS, BRANCHES, REMOTE_BRANCHES].map((prefix) => prefix + name);
    return [...inFull, ...prefixed, `${REMOTE_BRANCHES}${name}/HEAD`].find((ref) =>
      this.all.has(ref),
    );
  }

  /** The shortest of the usual forms that means this ref and no other. */
  shorten(ref: string): string {
    const forms = [ref.replace(/^refs\/(heads|remotes|tags)\//, ''), ref.slice('refs/'.length)];
    return forms.find((form) => !form.startsWith('-') && this.expand(form) === ref) ?? ref;
  }

  /** What `HEAD` and the local and remote-tracking branches point to, but for the tag branch. */
  branchTips(): string[] {
    const tips = this.head.id === null ? [] : [this.head.id];
    for (const prefix of [BRANCHES, REMOTE_BRANCHES]) {
      this.under(prefix).forEach(({ peeled }, name) => {
        if (!isTagBranch(prefix + name)) tips.push(peeled);
      });
    }
    return tips;
  }

  /** What makes up the repository's commits. A tag may name something other than a commit. */
  tips(): string[] {
    return [...new Set([...this.branchTips(), ...this.valuesUnder(TAGS, 'refs/bisect/')])];
  }
}

export function refsUnder(
  refs: ReadonlyMap<string, RefTarget>,
  prefix: string,
): Map<string, RefTarget> {
  const found = new Map<string, RefTarget>();
  refs.forEach((target, ref) => {
    if (ref.startsWith(prefix)) found.set(ref.slice(prefix.length), target);
  });
  return found;
}

/** `a` and `a/b` for `a/b/c`: the names that Git can't hold beside it. */
export function foldersOf(name: string): string[] {
  return [...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index));
}

/** Reads lines of `<id> <ref>`, where `<ref>^{}` gives the peeled value of the line before. */
export function parseRefListing(text: string): Map<string, RefTarget> {
  const refs = new Map<string, RefTarget>();
  let previous: RefTarget | undefined;
  for (const line of text.split('\n')) {
    const gap = line[40] === ' ' || line[40] === '\t' ? 40 : 64;
    if (line.length <= gap) continue;
    const id = line.slice(0, gap);
    if (previous && line.endsWith('^{}')) previous.peeled = id;
    else refs.set(line.slice(gap + 1), (previous = { object: id, peeled: id }));
  }
  return refs;
}

/** The branch that the text of a `HEAD` file names. */
export function branchInHeadFile(text: string): string | null {
  return /^ref:\s*refs\/heads\/([^\r\n]+)/.exec(text)?.[1] ?? null;
}
