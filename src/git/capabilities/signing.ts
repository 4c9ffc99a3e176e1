/** Signs tags. */
export type Signing = object;
