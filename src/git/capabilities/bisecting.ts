/** Checks out the commits of a bisection. */
export type Bisecting = object;
