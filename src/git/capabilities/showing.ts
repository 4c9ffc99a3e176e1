/** Shows commits as `git log` would. */
export type Showing = object;
