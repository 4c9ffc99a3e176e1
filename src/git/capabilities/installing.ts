/** The value of `core.hooksPath`, and the config file that sets it, as `--show-scope` names it. */
export interface HooksPath {
  value: string;
  scope: string;
}

/** Sets up a repository for the hooks. */
export interface Installing {
  /** The Node that runs this program. */
  readonly nodePath: string;

  /** These four are about the repository's own config file alone. */
  localConfig(key: string): Promise<string | null>;
  setConfig(key: string, value: string): Promise<void>;
  addConfig(key: string, value: string): Promise<void>;
  /** Removes one of the key's values, or else all. */
  unsetConfig(key: string, value?: string): Promise<void>;

  /** For a repository in which it is set. */
  hooksPath(): Promise<HooksPath>;
  /** The `<name>` of each `hook.<name>` that this Git would run for an event. */
  configuredHooks(event: string): Promise<string[]>;
  /** Whether the index has a file below a folder, given from the root. */
  tracksFilesIn(folder: string): Promise<boolean>;
  /** Runs a shell command as Git runs an alias. Gives its complaint, or null if it succeeds. */
  tryCommand(command: string): Promise<string | null>;

  /** Fetches one refspec and nothing else, and gives the new refs no reflogs. */
  fetchUnlogged(remote: string, refspec: string, seconds: number): Promise<void>;
  packRefs(): Promise<void>;
}
