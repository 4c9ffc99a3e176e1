/** What shared code needs of the program that it runs in, be that Node or a browser. */
export interface Host {
  /** Empty in a browser. */
  readonly env: Readonly<Record<string, string | undefined>>;
  /** In hexadecimal. Text is hashed as UTF-8. */
  digest(algorithm: 'sha1' | 'sha256', content: string | Uint8Array): Promise<string>;
}
