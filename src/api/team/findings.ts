// What the job or the server has found, with the ways to settle it. No first hint takes a side.
import type { Hint } from '../../model/errors.js';
import { escapeRegExp } from '../../model/glob.js';
import {
  isAnnotated,
  isNewTarget,
  liveTarget,
  type TagPast,
  type TagTarget,
} from '../../model/tag-branch/rule.js';
import type { DoubtedChange, RejectedChange } from '../../model/tag-branch/survey.js';
import { hint, operands } from '../../model/wording.js';
import { TAG_BRANCH } from '../../git/refs.js';
import { idsOf, rejectionOf, tagDoubtOf } from './rejection.js';
import type { RecordedTag, Rejection, TagDoubt } from './rejection.js';

/** With more names than this, the hint that shows them shows the latest commits instead. */
const NAMES_IN_LOG = 4;
/** Long enough to stay unique, and to be looked up on the tag branch. */
const ID_DIGITS = 12;

/** A change that was recorded, but looks like an accident. */
export interface DoubtedTag extends RecordedTag, TagDoubt {
  hints: Hint[];
}

export interface RejectedTag extends Rejection {
  /** Why a repair that was asked for could not be made. */
  obstacle: string | null;
  /** Once it is repaired, they show it, and keep the tag as it was found. */
  hints: Hint[];
}

export interface Findings {
  doubted: DoubtedTag[];
  /** This includes those that were then repaired. */
  rejected: RejectedTag[];
  /** The hints of all of them. One command restores all that is in doubt, and one confirms it. */
  hints: Hint[];
}

export interface Outcome extends RejectedChange {
  obstacle?: string | undefined;
}

export interface HintContext {
  remote: string;
  /** The user chose the remote, so the commands must too. */
  isNamed: boolean;
  /** The first hint may offer `--repair`: the user ran the job, and did not ask for one. */
  leadsWithRepair: boolean;
  /** A repair has been tried, so none is offered. */
  wasTried: boolean;
}

/** A value to give a tag. */
interface Choice {
  name: string;
  past: TagPast;
  target: TagTarget | null;
}

export function findingsOf(
  doubted: readonly DoubtedChange[],
  rejected: readonly Outcome[],
  context: HintContext,
): Findings {
  return {
    doubted: doubted.map((change) => ({
      name: change.name,
      ...idsOf(change.target),
      ...tagDoubtOf(change.doubt),
      hints: hintsFor([change], [], context),
    })),
    rejected: rejected.map((change) => ({
      ...rejectionOf(change),
      obstacle: change.obstacle ?? null,
      hints: hintsFor([], [change], context),
    })),
    hints: hintsFor(doubted, rejected, context),
  };
}

function hintsFor(
  doubted: readonly DoubtedChange[],
  rejected: readonly RejectedChange[],
  context: HintContext,
): Hint[] {
  const names = [...doubted, ...rejected].map(({ name }) => name);
  if (names.length === 0) return [];
  // In these, `target` is the value in doubt.
  const inDoubt = [
    ...doubted,
    ...rejected.flatMap(({ name, past, doubt }) =>
      doubt ? [{ name, past, doubt, target: liveTarget(past) }] : [],
    ),
  ];
  const restored = inDoubt.map((tag) => ({ ...tag, target: tag.doubt.before }));
  const them = inDoubt.length === 1 ? 'it' : 'them';
  const settle = [
    hint(`if it was an accident, to restore ${them}`, ...commandsFor(restored, context)),
    hint('if it was meant, to confirm it', ...commandsFor(inDoubt, context)),
  ];
  const isRepairable = !context.wasTried && rejected.some(({ doubt }) => !doubt);
  const repair = hint('to put it right', tagsCommand(context, 'record', '--repair'));
  const keep = rejected
    .filter(({ doubt, target }) => !doubt || doubt.before.object !== target?.object)
    .map((change) => keepHint(change, context));
  return [
    ...(context.leadsWithRepair && inDoubt.length === 0
      ? []
      : [historyHint(names, context.remote)]),
    ...(inDoubt.length > 0 ? settle : []),
    ...(isRepairable ? [repair] : []),
    ...keep,
  ];
}

/** This works in a CI checkout too, which doesn't fetch the tag branch by itself. */
export function historyHint(names: readonly string[], remote: string): Hint {
  const some = names.map(escapeRegExp).join('|');
  const pattern = `-G ${names.length === 1 ? some : `(${some})`}$`;
  return hint(
    'to see what happened',
    ['git', 'fetch', '-q', '--no-tags', remote, TAG_BRANCH],
    ['git', 'log', names.length > NAMES_IN_LOG ? '-5' : pattern, 'FETCH_HEAD'],
  );
}

function keepHint(change: RejectedChange, context: HintContext): Hint {
  const first = change.reason === 'retired' ? ', stop retiring its name, then' : '';
  const how = change.target ? 'as it was found' : 'removed';
  return hint(`to keep the tag ${how}${first}`, ...commandsFor([change], context));
}

function commandsFor(choices: readonly Choice[], context: HintContext): string[][] {
  const removed = choices.flatMap(({ name, target }) => (target ? [] : [name]));
  const pairs = choices.flatMap(({ name, past, target }) =>
    target ? [name, revisionOf(target, past)] : [],
  );
  const remove = [...tagsCommand(context, 'remove', '--push'), ...operands(...removed)];
  const set = [...tagsCommand(context, 'set', '-f', '--push'), ...operands(...pairs)];
  return [...(removed.length > 0 ? [remove] : []), ...(pairs.length > 0 ? [set] : [])];
}

/** What makes `tags set` choose this very object, in a clone that may have to fetch it. */
function revisionOf(target: TagTarget, past: TagPast): string {
  const id = isNewTarget(past, target) ? target.object : target.object.slice(0, ID_DIGITS);
  const wasAnnotated = past.targets.some((old) => old.peeled === target.peeled && isAnnotated(old));
  return wasAnnotated && !isAnnotated(target) ? `${id}^{}` : id;
}

function tagsCommand({ remote, isNamed }: HintContext, ...words: string[]): string[] {
  return ['git', 'amalgam', 'tags', ...words, ...(isNamed ? [`--remote=${remote}`] : [])];
}
