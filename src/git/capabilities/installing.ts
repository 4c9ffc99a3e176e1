/** Sets up a repository for the hooks. */
export type Installing = object;
