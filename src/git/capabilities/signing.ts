/** Signs tags. */
export interface Signing {
  /** Makes a tag object that is signed as `git tag --sign` would sign it, but no ref. */
  writeSignedTagObject(name: string, commit: string, message: string): Promise<string>;
}
