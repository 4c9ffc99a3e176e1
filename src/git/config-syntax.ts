import type { ConfigEntry } from './config.js';

const SECTION = String.raw`\[([\w.-]+)(?:[ \t]+"((?:[^"\\\n]|\\.)*)")?\]`;
const VALUE = String.raw`(?:[^"\\#;\n]|\\\r?[^]|"(?:[^"\\\n]|\\\r?[^])*")*`;
const ITEM = new RegExp(String.raw`[#;].*|${SECTION}|([a-z][\w-]*)[ \t]*(?:=(${VALUE}))?`, 'gi');
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', b: '\b', '\n': '' };

/** The entries of one file in Git's config syntax. It follows no include. */
export function* parseConfig(text: string): Generator<ConfigEntry> {
  let prefix = '';
  for (const match of text.matchAll(ITEM)) {
    const [, section, subsection, key, value] = match as (string | undefined)[];
    if (section !== undefined) {
      const middle = subsection === undefined ? '' : `${subsection.replace(/\\(.)/g, '$1')}.`;
      prefix = `${section.toLowerCase()}.${middle}`;
    } else if (key !== undefined) {
      const unescape = (_: string, next?: string): string => (next ? (ESCAPES[next] ?? next) : '');
      yield {
        key: prefix + key.toLowerCase(),
        value: value?.trim().replace(/\\\r?([^])|"/g, unescape) ?? null,
      };
    }
  }
}
