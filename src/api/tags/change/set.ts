import type { Session } from '../../../adapter/session.js';
import { RefNames } from '../../../adapter/tags/local-refs.js';
import { annotate, knownObject, messageOf, signsTags } from '../../../adapter/tags/tag-objects.js';
import { TAGS } from '../../../git/refs.js';
import { decodeBytes } from '../../../model/bytes.js';
import { unique } from '../../../model/collections.js';
import { refusal, usageError } from '../../../model/errors.js';
import { NO_PAST } from '../../../model/tag-branch/rule.js';
import { fixedClaim } from '../../../model/tags/tag-facts.js';
import { isObjectId, isRefName, REMOVED } from '../../../model/tags/tag-value.js';
import { hint, shortId } from '../../../model/wording.js';
import { selectOne } from '../../query.js';
import { Decider, flagsOf, type Choice, type RemoveTagOptions, type TagChange } from './decide.js';
import { settleCommand } from '../hints.js';
import { unknownTag } from '../history.js';
import { TIP_WARNING } from '../warnings.js';

export interface SetTagOptions extends RemoveTagOptions {
  /** A revset; `HEAD` by default. */
  rev?: string | undefined;
  /** Needed to move a tag, or to give it another message. */
  force?: boolean | undefined;
  /** Makes the tag annotated. */
  message?: string | undefined;
}

export async function setTag(
  session: Session,
  name: string,
  options: SetTagOptions = {},
): Promise<TagChange> {
  const [change] = await setTags(session, new Map([[name, options.rev ?? 'HEAD']]), options);
  return change;
}

/** Sets each name to its revset, in one commit and one push. */
export function setTags(
  session: Session,
  revs: ReadonlyMap<string, string>,
  options: Omit<SetTagOptions, 'rev'>,
): Promise<TagChange[]> {
  // A writer that goes first moves HEAD by its commit, and that is not what the user meant to tag.
  const head = session.refs.head.id;
  const names = [...revs.keys()];
  return Decider.run(session, names, options, async (decider) => {
    const refNames = new RefNames(session, session.refs.under(TAGS).keys());
    const choices = [];
    for (const [name, rev] of revs) {
      const id = rev === 'HEAD' ? head : null;
      choices.push(await choose(decider, refNames, { name, rev, id }, options));
    }
    const subject = choices.length === 1 ? choices[0].subject : `Set ${choices.length} tags`;
    const settled = await decider.settle(choices, subject);
    return choices.map(({ name, value }) => ({ names: [name], id: value, ...settled }));
  });
}

/** Checks that the tag may be set. `wanted.id` is the commit of `rev`, where that is known. */
async function choose(
  decider: Decider,
  refNames: RefNames,
  wanted: { name: string; rev: string; id: string | null },
  options: SetTagOptions,
): Promise<Choice & { subject: string }> {
  const { name, rev } = wanted;
  const { sources } = decider;
  const { session } = sources;
  // A name from someone's tag file can be settled there, though it can never be a ref.
  const fileOnly = !options.local && !isRefName(name) && (await decider.claims(name)).length > 0;
  const obstacle = fileOnly ? undefined : refNames.claim(name);
  if (obstacle !== undefined) throw usageError(`can't make the tag "${name}": ${obstacle}`);
  if (sources.facts(name).kind === 'retired')
    throw refusal(`the name "${name}" is retired (amalgam.retiredTag)`);
  if (name === 'tip') session.warn(TIP_WARNING);
  const named = await targetNamedBy(decider, name, rev);
  const id = wanted.id ?? named?.id ?? (await selectOne(session, rev));

  const { live, facts } = await sources.weigh(name);
  const previous = live.find((value) => value !== id && value !== REMOVED);
  const isReuse = (fixedClaim(facts)?.value ?? id) !== id;
  if ((previous !== undefined || isReuse) && !options.force) {
    const state =
      previous === undefined
        ? 'is fixed, and was published before'
        : `is at ${shortId(previous)} already`;
    throw refusal(
      `tag "${name}" ${state}`,
      hint('to move it', settleCommand(name, id, flagsOf(options))),
    );
  }
  const exact = options.message === undefined ? named?.object : undefined;
  const object = fileOnly ? undefined : (exact ?? (await objectFor(decider, name, id, options)));
  const subject =
    previous === undefined
      ? `Add tag ${name} for ${shortId(id)}`
      : `Move tag ${name} to ${shortId(id)}`;
  return { name, value: id, object, subject };
}

export function removeTags(
  session: Session,
  given: readonly string[],
  options: RemoveTagOptions = {},
): Promise<TagChange> {
  const names = unique(given);
  return Decider.run(session, names, options, async (decider) => {
    for (const name of names) {
      const isKnown =
        decider.sources.facts(name).here.length + (await decider.claims(name)).length > 0;
      if (!isKnown) throw unknownTag(name, decider.sources.names());
    }
    const subject = `Remove tag${names.length === 1 ? '' : 's'} ${names.join(', ')}`;
    const choices = names.map((name) => ({ name, value: REMOVED, object: null }));
    return { names, id: null, ...(await decider.settle(choices, subject)) };
  });
}

/**
 * What an id stands for, as the hints of the job give it. With `--push` the remote is asked for it,
 * since this clone may never have had it.
 *
 *     the id of a tag object of this name   that very object
 *     the id of a commit, with `^{}`        a lightweight tag
 *     the id of a commit                    that commit, with the object left to `objectFor`
 */
async function targetNamedBy(
  { sources, publisher }: Decider,
  name: string,
  rev: string,
): Promise<{ id: string; object: string | undefined } | undefined> {
  const { backend, refs } = sources.session;
  const [, digits, peels] = /^([0-9a-f]{7,64})(\^\{\})?$/.exec(rev) ?? [];
  if (!digits || refs.expand(digits)) return undefined;
  const past = (await publisher?.pastOf(name)) ?? NO_PAST;
  const known = [
    refs.all.get(TAGS + name),
    ...past.targets,
    ...past.values.map((id) => ({ object: id, peeled: id })),
  ].find((target) => target?.object.startsWith(digits));
  const object = known?.object ?? (isObjectId(digits) ? digits : undefined);
  if (object === undefined) return undefined;
  await publisher?.obtain(object, known?.peeled);

  const [found] = await backend.peel([object]);
  if (!found || (!known && found.type !== 'commit')) return undefined;
  if (peels || found.id === object) return { id: found.id, object: peels && found.id };
  const [tag] = await backend.readObjects([object]);
  const isOwn = known || (tag && decodeBytes(tag.content).split('\n', 3)[2] === `tag ${name}`);
  return { id: found.id, object: isOwn ? object : undefined };
}

/** A tag object that is there for the commit already, ours or a remote's, is kept. */
async function objectFor(
  { sources }: Decider,
  name: string,
  id: string,
  { message, force }: SetTagOptions,
): Promise<string> {
  const { session } = sources;
  const known = await knownObject(sources, name, id);
  if (message === undefined)
    return known ?? (signsTags(session) ? annotate(session, name, id, name) : id);
  const held = [sources.parts.answer?.tags.get(name), session.refs.all.get(TAGS + name)];
  const said = held.some((target) => target?.object === known)
    ? await messageOf(session, known)
    : undefined;
  if (known === undefined || said === undefined || force)
    return annotate(session, name, id, message);
  if (said !== message.trimEnd())
    session.warn(`tag "${name}" keeps its message; --force gives it the new one`);
  return known;
}
