/** The object that a tag object points at, and whether that is a tag object too. */
export function taggedObject(content: Buffer): { id: string; isTag: boolean } {
  const [, id = '', type] =
    /^object (\w+)\ntype (\w+)\n/.exec(content.toString('latin1', 0, 100)) ?? [];
  return { id, isTag: type === 'tag' };
}
