import { entryOf } from '../model/collections.js';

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
    return entryOf(this.byPrefix, prefix, () => refsUnder(this.all, prefix));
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
