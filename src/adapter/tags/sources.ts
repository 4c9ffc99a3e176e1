// Reads what each source holds for a tag: the tag files, this clone, one remote and its tag branch.
// It decides nothing. It gathers the facts and the evidence that the rules in model/tags ask for.
import { readCommits } from '../../git/commits.js';
import { entryOf, once, unique } from '../../model/collections.js';
import type { TagPast } from '../../model/tag-branch/rule.js';
import {
  ancestryQuestions,
  returningObjects,
  weighTag,
  type Descent,
  type Evidence,
  type WeighedTag,
} from '../../model/tags/live-value.js';
import { freshTag } from '../../model/tags/ref-history.js';
import type { Step } from '../../model/tags/ref-steps.js';
import {
  isUnanimous,
  lastValue,
  tagBranchDiffers,
  type FiledClaim,
  type SourcedClaim,
  type TagFacts,
} from '../../model/tags/tag-facts.js';
import { valuesIn } from '../../model/tags/tag-file.js';
import type { TagNames } from '../../model/tags/tag-names.js';
import { fileClaim } from '../../model/tags/tag-rule.js';
import { REMOVED } from '../../model/tags/tag-value.js';
import { shellWord } from '../../model/wording.js';
import { isAncestor } from '../ancestry.js';
import type { Session } from '../session.js';
import { settingsOf } from '../settings.js';
import { isOlderObject } from '../tag-branch/evidence.js';
import { readTagBranch } from '../tag-branch/read.js';
import { HeadFiles, type HeadFile } from './files/head-files.js';
import { earlierFiles, fetchedTagBranch, readTagBranchFile } from './files/tag-branch-file.js';
import { tagFilePath } from './files/tag-files.js';
import type { Journal } from './journal/journal.js';
import { observeTags, warnOfDamage } from './journal/observe.js';
import { askRemote, type RemoteAnswer } from './remote/ask-remote.js';
import {
  findTagRemote,
  pushesWhereItFetches,
  trackingPrefix,
  type TagRemote,
} from './remote/remotes.js';

export interface SourceParts {
  path: string;
  kinds: TagNames;
  /** At the heads of the code, tipmost first. */
  files: readonly HeadFile[];
  journal?: Journal | undefined;
  remote?: TagRemote | undefined;
  /** The file of that remote's tag branch. */
  tagBranch?: HeadFile | undefined;
  answer?: RemoteAnswer | undefined;
}

export interface SourceOptions {
  remote?: string | undefined;
  file?: string | undefined;
  /** Ask the remote first. */
  ask?: boolean | undefined;
}

/** Brings the journal up to date, and reads every source. */
export async function readTagSources(
  session: Session,
  options: SourceOptions = {},
): Promise<TagSources> {
  const path = tagFilePath(session, options.file);
  const journal = await observeTags(session, { thorough: true });
  warnOfDamage(session, journal);
  const remote = await findTagRemote(session, journal, options.remote);
  const answer = remote && options.ask ? await askRemote(session, journal, remote) : undefined;
  const sources = await TagSources.read(session, { path, journal, remote, answer });
  return sources.withFilesAtHeads(answer?.defaultTip === undefined ? [] : [answer.defaultTip]);
}

export class TagSources {
  readonly path: string;
  readonly remote: TagRemote | undefined;
  private readonly logsTags: boolean;
  private readonly pushesElsewhere: boolean;
  /** Many heads share one version of the file. */
  private readonly distinctFiles: HeadFile[];
  private readonly descents = new Map<string, Promise<boolean>>();
  private readonly fileAt = once(() => earlierFiles(this.session, this.path, this.remote));

  constructor(
    readonly session: Session,
    readonly parts: SourceParts,
  ) {
    ({ path: this.path, remote: this.remote } = parts);
    this.logsTags = session.config.get('core.logAllRefUpdates') === 'always';
    const configured = this.remote?.configured;
    this.pushesElsewhere = configured !== undefined && !pushesWhereItFetches(session, configured);
    const seen = new Set<HeadFile['file']>();
    this.distinctFiles = parts.files.filter(({ file }) => !seen.has(file) && seen.add(file));
  }

  /** All but the tag files of the code. `pushedTip` is a tag branch on its way to the remote. */
  static async read(
    session: Session,
    known: Pick<SourceParts, 'path' | 'journal' | 'remote' | 'answer'>,
    pushedTip?: string,
  ): Promise<TagSources> {
    const { path, remote, answer } = known;
    const tip =
      answer?.tagBranchTip === undefined ? fetchedTagBranch(session, remote) : answer.tagBranchTip;
    const [settings, tagBranch] = await Promise.all([
      settingsOf(session, answer?.defaultTip === undefined ? [] : [answer.defaultTip]),
      readTagBranchFile(session, path, [tip, pushedTip]),
    ]);
    const parts = { ...known, kinds: settings.tagNames(), files: [], tagBranch };
    const sources = new TagSources(session, parts);
    return answer ? sources.withAnswer({ ...answer, tagBranchTip: tip ?? null }) : sources;
  }

  with(changes: Partial<SourceParts>): TagSources {
    return new TagSources(this.session, { ...this.parts, ...changes });
  }

  /** Also notes in the journal that the answer is newer than the lines on the tag branch. */
  async withAnswer(answer: RemoteAnswer): Promise<TagSources> {
    const sources = this.with({ answer });
    if (!this.parts.tagBranch || answer.isHearsay) return sources;
    const differing = [...answer.tags.keys()]
      .map((name) => this.facts(name))
      .filter(tagBranchDiffers);
    await this.parts.journal?.addNotes(
      'heard-after',
      differing.map(({ name, there, recorded }) => [
        `${this.remote?.key} ${name}`,
        `${there.at(-1)?.run} ${recorded.length}`,
      ]),
    );
    return sources;
  }

  async withFilesAtHeads(extraTips: readonly string[]): Promise<TagSources> {
    const heads = await HeadFiles.atHeads(this.session, this.path, extraTips);
    const files = await heads.confirmed();
    if (files.some(({ file }) => file !== files[0].file)) this.session.warnIfShallow();
    heads.warnOfProblems(files);
    return this.withFiles(files);
  }

  /** A `.hgtags` that a conversion has left holds Mercurial's ids, which count for no ref's name. */
  async withFiles(files: readonly HeadFile[]): Promise<TagSources> {
    const { session, path } = this;
    if (!/(^|\/)\.hgtags$/.test(path)) return this.with({ files });
    const ids = files.flatMap(({ file }) => [...file.tags.values()].flatMap((tag) => tag.values));
    const found = await session.backend.peel(unique(ids).filter((id) => id !== REMOVED));
    if (found.length === 0 || found.some(Boolean)) return this.with({ files });

    const command = `git amalgam tags import --hgtags ${shellWord(path)}`;
    session.warn(
      `no id in ${path} is a commit here; if they are Mercurial's, translate them with: ${command}`,
    );
    const hasNoRef = ([name]: [string, unknown]): boolean => {
      const { here, there } = this.facts(name);
      return here.length + there.length === 0;
    };
    return this.with({
      files: files.map(({ file, ...head }) => ({
        ...head,
        file: { ...file, tags: new Map([...file.tags].filter(hasNoRef)) },
      })),
    });
  }

  /** Sorted. Some may have no claim left. */
  names(): string[] {
    const { journal, remote, tagBranch } = this.parts;
    const files = this.distinctFiles.concat(tagBranch ?? []);
    return unique([
      ...(journal?.names(undefined) ?? []),
      ...((remote && journal?.names(remote.key)) ?? []),
      ...files.flatMap(({ file }) => [...file.tags.keys()]),
    ]).sort();
  }

  /** Reads nothing more, and so is cheap enough for thousands of tags. */
  facts(name: string): TagFacts {
    const { kinds, journal, remote, tagBranch, answer } = this.parts;
    const steps = (remote && journal?.memory(remote.key, name).steps) ?? [];
    const there = this.pushesElsewhere ? steps.filter((step) => !isMisplaced(step)) : steps;
    const isAnswered = answer && (answer.listing !== undefined || answer.tags.has(name));
    const heard = answer?.tags.get(name) ? lastValue(there) : REMOVED;
    const note = tagBranch && journal?.note('heard-after', `${remote?.key} ${name}`);
    const [run, count] = note?.split(' ').map(Number) ?? [];
    return {
      name,
      kind: kinds.kindOf(name),
      here: journal?.memory(undefined, name).steps ?? [],
      there,
      files: distinctClaims(this.distinctFiles, name),
      tagBranch: tagBranch && claimAt(tagBranch, name),
      recorded: valuesIn(tagBranch?.file, name),
      heard: isAnswered ? heard : undefined,
      recordedWhenHeard: run === there.at(-1)?.run ? count : undefined,
    };
  }

  /** With `pushed`, that value takes the place of the local ref. */
  async weigh(name: string, pushed?: string): Promise<WeighedTag> {
    const facts = this.facts(name);
    const descents: Descent[] = [];
    for (const pair of ancestryQuestions(facts, this.logsTags, pushed)) {
      if (await entryOf(this.descents, pair.join(), () => this.descends(pair))) descents.push(pair);
    }
    const evidence: Evidence = { logsTags: this.logsTags, descents };
    if (facts.tagBranch && (pushed !== undefined || !isUnanimous(facts))) {
      Object.assign(evidence, await this.fromTagBranch(facts, facts.tagBranch));
    }
    return weighTag(facts, evidence, pushed);
  }

  async claims(name: string): Promise<SourcedClaim[]> {
    return (await this.weigh(name)).claims;
  }

  async recordedPast(name: string): Promise<TagPast> {
    const tip = this.parts.tagBranch?.commit ?? null;
    return (await readTagBranch(this.session, tip, [name])).pastOf(name);
  }

  private async fromTagBranch(facts: TagFacts, tagBranch: FiledClaim): Promise<Partial<Evidence>> {
    const { name, here, there, recorded } = facts;
    const evidence: Partial<Evidence> = {
      isTagBranchAhead: tagBranch.head !== (this.parts.answer?.tagBranchTip ?? tagBranch.head),
    };
    for (const target of returningObjects(facts)) {
      evidence.past ??= await this.recordedPast(name);
      if (await isOlderObject(this.session, tagBranch.head, evidence.past, target)) {
        evidence.olderObjects = [...(evidence.olderObjects ?? []), target.object];
      }
    }
    const set = freshTag(here, there)?.step;
    if (!set) return evidence;
    evidence.recordedWhenSet = valuesIn(await this.fileAt()(set), name);
    if (trackingPrefix(this.remote?.configured) !== undefined) return evidence;

    evidence.recordedWhenFetched = valuesIn(await this.fileAt()({ time: Infinity }), name);
    const line = tagBranch.lines[recorded.lastIndexOf(set.value ?? '')] as number | undefined;
    if (line === undefined) return evidence;
    const { backend } = this.session;
    const origin = await backend.lineOrigin(tagBranch.head, this.path, line);
    const commits = await readCommits(backend, origin === null ? [] : [origin]);
    return { ...evidence, freshRecordedAt: commits.at(0)?.committer.time ?? Infinity };
  }

  private async descends([newer, older]: Descent): Promise<boolean> {
    const { backend } = this.session;
    const found = await backend.peel([newer, older]);
    return found.every((object) => object?.type === 'commit') && isAncestor(backend, older, newer);
  }
}

/** The first release put every push down to the fetch URL, wherever it went. */
function isMisplaced({ how, listed }: Step): boolean {
  return how === 'push' && listed === undefined;
}

function claimAt({ commit, file, place }: HeadFile, name: string): FiledClaim | undefined {
  const tag = file.tags.get(name);
  if (!tag) return undefined;
  // Spreading an object is slow, and this runs for every line of the file.
  const { kind, value, history } = fileClaim(tag.values);
  return { kind, value, history, source: 'file', head: commit, lines: tag.lines, place };
}

/** Of files with the same history for the name, the first; it is on a branch if any of them is. */
function distinctClaims(files: readonly HeadFile[], name: string): FiledClaim[] {
  const claims = files.flatMap((head) => claimAt(head, name) ?? []);
  if (claims.length < 2) return claims;
  const byHistory = new Map<string, FiledClaim>();
  for (const claim of claims) {
    const first = entryOf(byHistory, [claim.history, claim.value].join(), () => claim);
    if (claim.place === 'branch') first.place = claim.place;
  }
  return [...byHistory.values()];
}
