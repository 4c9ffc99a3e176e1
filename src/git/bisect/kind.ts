// What `git bisect start` is told besides the commits.

/** Git's words for the two sides. It looks for the first commit that is `new`. */
export interface Terms {
  new: string;
  old: string;
}

export interface SessionKind {
  terms: Terms;
  firstParent: boolean;
  noCheckout: boolean;
  paths: string[];
}
