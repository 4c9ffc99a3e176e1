// Which object a tag's ref gets: one that exists for the commit, or a new tag object.
import { capability } from '../../git/capabilities/index.js';
import { tagMessage } from '../../git/commits.js';
import { TAGS, type RefTarget } from '../../git/refs.js';
import { listRemotes } from '../../git/remotes.js';
import { objectOf } from '../../model/tags/ref-steps.js';
import { restoreTagObject } from '../tag-branch/restore.js';
import { trackingPrefix } from './remote/remotes.js';
import type { TagSources } from './sources.js';
import type { Session } from '../session.js';

/** An object that the tag has, or has had, at this commit, here or on a remote. */
export async function knownObject(
  sources: TagSources,
  name: string,
  id: string,
): Promise<string | undefined> {
  const { backend, config, refs } = sources.session;
  const prefixes = [TAGS, ...listRemotes(config).flatMap((remote) => trackingPrefix(remote) ?? [])];
  const held = [
    sources.parts.answer?.tags.get(name),
    ...prefixes.map((p) => refs.all.get(p + name)),
  ];
  const { here, there } = sources.facts(name);
  const earlier = [...here, ...there].reverse();
  const objects = [
    ...held.flatMap((target) => (target?.peeled === id ? target.object : [])),
    ...earlier.flatMap((step) => (step.value === id ? (objectOf(step) ?? []) : [])),
  ];
  const found = await backend.peel(objects);
  return objects.find((_, i) => found[i] !== null) ?? recordedObject(sources, name, id);
}

/** The tag branch has a copy of each tag object, from which it can be made again. */
async function recordedObject(
  sources: TagSources,
  name: string,
  id: string,
): Promise<string | undefined> {
  const { session, parts } = sources;
  if (!parts.tagBranch) return undefined;
  const object = (await sources.recordedPast(name)).targets.findLast(
    ({ peeled }) => peeled === id,
  )?.object;
  const isCopied = object !== undefined && object !== id;
  return isCopied && (await restoreTagObject(session, parts.tagBranch.commit, object))
    ? object
    : undefined;
}

/** The message of an annotated tag; undefined for another. */
export async function messageOf(
  { backend }: Session,
  object: string | undefined,
): Promise<string | undefined> {
  const [tag] = await backend.readObjects(object === undefined ? [] : [object]);
  return tag?.type === 'tag' ? tagMessage(tag.content).trimEnd() : undefined;
}

export function signsTags({ config }: Session): boolean {
  return config.boolean('tag.gpgSign', false);
}

/** Signs it where `git tag -m` would. */
export function annotate(
  session: Session,
  name: string,
  id: string,
  message: string,
): Promise<string> {
  const { backend, config } = session;
  return signsTags(session) || config.boolean('tag.forceSignAnnotated', false)
    ? capability(backend, 'signing', 'sign a tag, as tag.gpgSign asks').writeSignedTagObject(
        name,
        id,
        message,
      )
    : backend.writeTagObject(name, id, message);
}

/** The commit, under a new and unsigned tag object with the old one's message if there was one. */
export async function annotatedLike(
  session: Session,
  old: RefTarget | undefined,
  name: string,
  commit: string,
): Promise<string> {
  const message = await messageOf(session, old?.object === old?.peeled ? undefined : old?.object);
  return message === undefined ? commit : session.backend.writeTagObject(name, commit, message);
}
