/** Moves a branch together with its work tree. */
export type WorkTreeCommands = object;
