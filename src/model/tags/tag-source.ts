/** Where a value comes from. */
export type TagSource =
  | { kind: 'local' }
  | { kind: 'remote'; remote: string }
  | {
      kind: 'file';
      path: string;
      head: string;
      line: number;
      commit: string | null;
      author: string | null;
      /** For the file on the tag branch, that branch's name. */
      branch?: string;
    };
