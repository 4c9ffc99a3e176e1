// scripts/build.js writes this module, so that a bundled library needs no folder beside it.

/** The text of each file in `hooks/`, by its name. */
export declare const SCRIPTS: Readonly<Record<string, string>>;
