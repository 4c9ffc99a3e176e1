export interface RefPush {
  ref: string;
  /** Null deletes the ref. */
  to: string | null;
  /** What the remote's ref must hold, null for nothing. Without it, the push is not forced. */
  lease?: string | null;
}

export interface PushOptions {
  seconds: number;
  /** Runs the user's `pre-push` hooks. */
  verify?: boolean;
}

export interface PushFailure {
  /** In the words of the host, or of Git. */
  reason: string;
  /** Some refs were pushed, which only a host without atomic push allows. */
  isPartial: boolean;
  /** The refs that were not. */
  left: string[];
}

/** Changes refs on a remote. */
export interface Pushing {
  /**
   * Pushes all of the refs or none, and gives null if that went well. On a host without atomic
   * push, the first ref goes alone, and the others, which are tags, only once it is there.
   */
  push(remote: string, refs: readonly RefPush[], options: PushOptions): Promise<PushFailure | null>;
  /** Where pushes to a remote go, after `pushurl` and `pushInsteadOf`. */
  pushUrls(remote: string): Promise<string[]>;
}
