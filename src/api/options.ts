// The options of opening a repository, and those that its methods share.
import type { BackendName } from '../git/backend.js';
import { isFileSystem } from '../git/file-calls.js';
import type { AnyFileSystem } from '../git/file-system.js';
import type { HttpOptions } from '../git/http-options.js';
import {
  anObject,
  boolean,
  callback,
  checkThat,
  oneOf,
  withMethods,
  word,
  type Check,
  type Fields,
} from './argument-checks.js';

declare global {
  /** Lets these types compile in a program that has neither the DOM's nor Node's. */
  interface AbortSignal {
    readonly aborted: boolean;
  }
}

export interface CallOptions {
  /** Stops the call, which then rejects with the code `aborted`. */
  signal?: AbortSignal | undefined;
}

/** For calls that may ask a remote. Each option takes the place of the repository's. */
export interface RemoteOptions extends CallOptions, HttpOptions {}

/** Its `signal` stops every call, and its HTTP options serve every call. */
export interface OpenOptions extends RemoteOptions {
  /** Any folder inside the repository. A relative one is resolved once, on opening. */
  dir: string;
  /** The Git folder, if it is not `.git`. `dir` is then the work tree, and a bare one needs no `dir`. */
  gitdir?: string | undefined;
  /** Any that isomorphic-git takes, or a synchronous one. It selects isomorphic-git. */
  fs?: AnyFileSystem | undefined;
  /** isomorphic-git's own, for what we ask of it. */
  cache?: object | undefined;
  backend?: BackendName | undefined;
  /** Gets what is worth telling but no failure, such as a bad line in a tag file. */
  onWarning?: ((message: string) => void) | undefined;
  /** Lets Git and SSH ask for a password, as they do for a typed command. */
  prompt?: boolean | undefined;
}

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

/** A header may hold a token, so no error shows its value. */
const headers: Check = (value, name) => {
  const entries = Object.entries(anObject(value, name) as object);
  const areLines = entries.every(
    ([key, text]) => HEADER_NAME.test(key) && typeof text === 'string' && !/[\0\r\n]/.test(text),
  );
  checkThat('header names, each with one line of text', () => areLines)(value, name);
  return Object.fromEntries(entries);
};

export const CALL_FIELDS: Fields<CallOptions> = {
  signal: withMethods('an AbortSignal', 'addEventListener', 'removeEventListener'),
};

export const REMOTE_FIELDS: Fields<RemoteOptions> = {
  ...CALL_FIELDS,
  http: withMethods("an HTTP client of isomorphic-git's kind", 'request'),
  corsProxy: word,
  onAuth: callback,
  headers,
};

export const OPEN_FIELDS: Fields<OpenOptions> = {
  ...REMOTE_FIELDS,
  dir: word,
  gitdir: word,
  fs: checkThat("a file system such as Node's, memfs or LightningFS", isFileSystem),
  cache: anObject,
  backend: oneOf('git', 'isomorphic-git'),
  onWarning: callback,
  prompt: boolean,
};
