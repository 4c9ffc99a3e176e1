// What the words of a revset stand for: refs, ids, aliases and live tags.
import { TAGS } from '../git/refs.js';
import type { Graph } from '../model/graph/commit-table.js';
import { isObjectId, REMOVED } from '../model/tags/tag-value.js';
import { ALIAS_KEY, type Vocabulary } from '../revset/aliases.js';
import { parse } from '../revset/parse.js';
import { nodesOf, type Node } from '../revset/syntax.js';
import type { Session } from '../adapter/session.js';
import { settingsOf, type Settings } from '../adapter/settings.js';

const SHORT_ID = /^[0-9a-f]{4,64}$/i;
/** `ORIG_HEAD`, `@{u}`, `v1^{commit}` and the like, which only Git can resolve. */
const GIT_SYNTAX = /^[A-Z_]*HEAD$|^[^{]*[@^]\{[^{}]*\}$/;
/** What `git describe` prints. */
const DESCRIPTION = /-g([0-9a-f]{4,64})$/i;

/** What Git's config can hold as the last part of a key, but for what is surely an id. */
const ALIAS_NAME = /^(?![0-9a-f]{7,}$)[a-z][a-z\d-]*$/i;

/** Stops the parser at a word that can't be told without reading more. */
class NotRead extends Error {
  constructor(readonly read: () => Promise<unknown>) {
    super();
  }
}

export class Names implements Vocabulary {
  /** The commit of each name, and of each `id(prefix)`, that has one. */
  readonly resolved = new Map<string, string>();
  private tags: Map<string, string> | undefined;
  private settings: Settings | undefined;
  private graph: Graph | undefined;

  constructor(private readonly session: Session) {}

  /** From now on, ids are looked up in `graph`, and Git is asked only about its own syntax. */
  confineTo(graph: Graph): void {
    this.graph = graph;
    // The id of a tag object stands for its commit.
    for (const { object, peeled } of this.session.refs.under(TAGS).values()) {
      if (object !== peeled) this.resolved.set(object, peeled);
    }
  }

  /** Aliases and live tags cost processes, so they are read only if a word may be one. */
  async parse(source: string): Promise<Node> {
    try {
      const root = parse(source, this);
      this.warnOfHiddenAliases(root);
      return root;
    } catch (error) {
      if (!(error instanceof NotRead)) throw error;
      await error.read();
      return this.parse(source);
    }
  }

  isName(word: string): boolean {
    if (this.isGitName(word) || SHORT_ID.test(word) || this.aliasOf(word, false) !== undefined)
      return true;
    if (!this.tags) throw new NotRead(() => this.liveTags());
    return this.tags.has(word);
  }

  /** An alias may come from other people, so it never changes what a ref or a function means. */
  aliasOf(word: string, isCalled: boolean): string | undefined {
    if (!ALIAS_NAME.test(word) || (!isCalled && this.isGitName(word))) return undefined;
    if (!this.settings) throw new NotRead(() => this.readSettings());
    return this.settings.get(ALIAS_KEY + word);
  }

  aliasNames(): string[] {
    return this.settings?.keysUnder(ALIAS_KEY) ?? [];
  }

  async readSettings(): Promise<Settings> {
    return (this.settings ??= await settingsOf(this.session));
  }

  async resolveAll(root: Node): Promise<void> {
    const nodes = [...nodesOf(root)];
    const names = nodes.flatMap((node) => (node.type === 'name' ? [node.name] : []));
    await this.resolveIds(names);
    for (const name of names) await this.resolve(name);
    for (const node of nodes) {
      if (node.type === 'call' && node.name === 'id' && node.args[0]?.type === 'text')
        await this.resolvePrefix(node.args[0].text);
    }
    // A cut in the history can't change a plain list of names.
    if (nodes.some(({ type }) => type !== 'name' && type !== 'or')) this.session.warnIfShallow();
  }

  /** Git's names come first, then tags that only the tag file or the remote has. */
  async resolve(name: string): Promise<void> {
    if (this.resolved.has(name)) return;
    const { refs } = this.session;
    const isHere = name === 'HEAD' || name === '.' || name === '@';
    const ref = isHere || isObjectId(name) ? undefined : refs.expand(name);
    if (ref === TAGS + name && refs.all.has(`refs/heads/${name}`)) {
      this.session.warn(`"${name}" is both a tag and a branch; taking the tag, as Git does`);
    }
    let id = isHere ? refs.head.id : refs.commitOf(ref ?? '');
    if (id === undefined && name !== 'tip') {
      id = (await this.revision(name)) ?? (await this.liveTags()).get(name);
    }
    if (id) this.resolved.set(name, id);
  }

  async liveTags(): Promise<Map<string, string>> {
    if (this.tags) return this.tags;
    const { listTags } = await import('./tags/list.js');
    const tags = (await listTags(this.session)).filter(({ id }) => id !== null);
    this.tags = new Map(
      tags.map(({ name, id, missing }) => [name, missing ? REMOVED : (id ?? REMOVED)]),
    );
    return this.tags;
  }

  private isGitName(word: string): boolean {
    const isRef = this.session.refs.expand(word) !== undefined;
    return isRef || ['.', '@', 'tip'].includes(word) || GIT_SYNTAX.test(word);
  }

  /** Only of the user's own, since the team's file may not have been read. */
  private warnOfHiddenAliases(root: Node): void {
    const { session } = this;
    const own = session.config.keysUnder(ALIAS_KEY);
    for (const node of own.length > 0 ? nodesOf(root) : []) {
      if (!('name' in node) || node.origin.key !== undefined || !own.includes(node.name)) continue;
      if (node.type === 'call') session.warn(`taking the built-in ${node.name}(), not your alias`);
      else if (node.origin.source.slice(node.start, node.end) === node.name)
        session.warn(
          `"${node.name}" is both a name and an alias; for the alias, write ${node.name}()`,
        );
    }
  }

  /** The commit of a name that is no ref. */
  private async revision(name: string): Promise<string | null> {
    const { graph, session } = this;
    if (!graph || GIT_SYNTAX.test(name)) return session.backend.resolve(name);
    const digits = SHORT_ID.test(name) ? name : DESCRIPTION.exec(name)?.[1];
    if (digits === undefined) return null;
    // A full id is kept even if the graph lacks it, so that the error can say so.
    if (digits.length === session.backend.layout.idLength) return digits.toLowerCase();
    const matches = graph.withPrefix(digits);
    return matches.length === 1 ? graph.idOf(matches[0]) : null;
  }

  /** Full ids in one question, since a script may pass thousands. */
  private async resolveIds(names: string[]): Promise<void> {
    if (this.graph) return;
    const { backend } = this.session;
    const ids = names.filter((name) => name.length === backend.layout.idLength && isObjectId(name));
    (await backend.peel(ids)).forEach((found, i) => {
      if (found?.type === 'commit') this.resolved.set(ids[i], found.id);
    });
  }

  private async resolvePrefix(prefix: string): Promise<void> {
    // The form that `git describe` prints can only be an id, even if a branch is named alike.
    const id = SHORT_ID.test(prefix) ? await this.revision(`id-0-g${prefix}`) : null;
    if (id) this.resolved.set(`id(${prefix})`, id);
  }
}
