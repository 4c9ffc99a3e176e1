import { marksOn } from '../adapter/bisect/marks.js';
import type { Session } from '../adapter/session.js';
import { readTagSources } from '../adapter/tags/sources.js';
import { throwIfAborted, unlessAborted } from '../git/cancellation.js';
import type { BisectMarks } from '../model/bisect/sets.js';
import type { CommitSet } from '../model/graph/commit-set.js';
import type { Dag } from '../model/graph/dag.js';
import { throwIfCallersOwn, toAmalgamError } from '../model/errors.js';
import type { TagFile } from '../model/tags/tag-file.js';
import type { Claim } from '../model/tags/tag-rule.js';
import { isObjectId } from '../model/tags/tag-value.js';
import { Evaluator } from '../revset/evaluate.js';
import { checkThat, objectOf, optional, text } from './argument-checks.js';
import { CALL_FIELDS, type CallOptions } from './options.js';
import { loadHost } from './revset-host.js';
import { Names } from './revset-names.js';

export interface HeadTagFile {
  /** Git's id of a commit that has no child. */
  head: string;
  file: TagFile;
}

/**
 * A repository as it stood at one moment, in the terms of `git-amalgam/model`.
 *
 * @example
 * const snapshot = await repository.snapshot();
 * const sets = bisectSets(snapshot.dag, await snapshot.bisectMarks());
 * const { live } = resolveTag(await snapshot.claims('v1'));
 */
export interface Snapshot {
  /** Its commits are integers, parents first. They mean nothing to another snapshot. */
  readonly dag: Dag;
  /** Git's id of a commit of `dag`. */
  idOf(this: void, commit: number): string;
  /** The commit of `dag` that has this whole id. */
  commitOf(this: void, id: string): number | undefined;
  /** Starts no process, unless the revset reads what commits hold or has a name such as `@{1}`. */
  select(this: void, revset: string, options?: CallOptions): Promise<CommitSet>;
  /** Tipmost first. */
  tagFiles(this: void): Promise<HeadTagFile[]>;
  /** What the tag files, this clone and the default remote, as last seen, say of a tag. */
  claims(this: void, name: string): Promise<Claim[]>;
  /** Empty sets if no bisection is in progress. */
  bisectMarks(this: void): Promise<BisectMarks>;
}

export async function takeSnapshot(session: Session): Promise<Snapshot> {
  // Read later, the journal could be newer than the refs. A failure waits for those who ask.
  const tagSources = readTagSources(session);
  await tagSources.catch(throwIfCallersOwn);
  const names = new Names(session);
  const needs = { liveTags: true, settings: true, workingParents: true, tagBranch: false };
  const host = await loadHost(session, names, needs);
  const { graph, bisection } = host;
  // All revsets run on this one graph, so that their sets belong to one `Dag`.
  names.confineTo(graph);
  const evaluate = async (revset: string): Promise<CommitSet> => {
    const root = await names.parse(revset);
    await names.resolveAll(root);
    return (await new Evaluator({ ...host, holder: 'snapshot' }).select(root)).set;
  };
  const { dag } = graph;
  const isCommit = checkThat(
    `an integer from 0 to ${dag.size - 1}`,
    (value) => Number.isInteger(value) && Number(value) >= 0 && Number(value) < dag.size,
  );
  return {
    dag,
    idOf: (commit) => graph.idOf(isCommit(commit, 'commit') as number),
    commitOf(id) {
      const digits = (text(id, 'id') as string).toLowerCase();
      const isWhole = digits.length === session.backend.layout.idLength && isObjectId(digits);
      return isWhole ? graph.find(digits) : undefined;
    },
    select: withOurErrors(async (revset, options) => {
      text(revset, 'revset');
      optional(objectOf(CALL_FIELDS))(options, 'options');
      const signal = options?.signal ?? undefined;
      throwIfAborted(signal);
      // The caller may add to the set, which must not change a later answer.
      return (await unlessAborted(evaluate(revset), signal)).clone();
    }),
    tagFiles: withOurErrors(async () =>
      (await tagSources).parts.files.map(({ commit, file }) => ({
        head: commit,
        file: structuredClone(file),
      })),
    ),
    claims: withOurErrors(async (name) => {
      text(name, 'name');
      return (await (await tagSources).claims(name)).map(plainClaim);
    }),
    bisectMarks: () => Promise.resolve(marksOn(graph, bisection)),
  };
}

function withOurErrors<Args extends unknown[], Result>(
  work: (...args: Args) => Promise<Result>,
): (...args: Args) => Promise<Result> {
  return (...args) =>
    work(...args).catch((error) => {
      throw toAmalgamError(error);
    });
}

/** Without the adapter's notes on where it came from. */
function plainClaim({ kind, value, history, agreedAt, overrules }: Claim): Claim {
  return {
    kind,
    value,
    history: [...history],
    ...(agreedAt === undefined ? {} : { agreedAt }),
    ...(overrules === undefined ? {} : { overrules }),
  };
}
