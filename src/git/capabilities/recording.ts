/** Writes the tag branch. */
export type Recording = object;
