import type { Opened } from '../../git/backend.js';

/** A number that changes whenever commits get other parents: by a cut, a graft or a replace ref. */
export async function historyKey({ backend, config, refs }: Opened): Promise<number> {
  const { storage, host, layout } = backend;
  const replacing =
    config.boolean('core.useReplaceRefs', true) && host.env.GIT_NO_REPLACE_OBJECTS === undefined;
  const text = JSON.stringify([
    await storage.readText(`${layout.commonDir}/shallow`),
    await storage.readText(`${layout.commonDir}/info/grafts`),
    replacing ? [...refs.under('refs/replace/')] : [],
  ]);
  let key = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) key = Math.imul(key ^ text.charCodeAt(i), 0x01000193);
  return key;
}
