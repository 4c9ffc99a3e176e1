/** Changes refs on a remote. */
export type Pushing = object;
