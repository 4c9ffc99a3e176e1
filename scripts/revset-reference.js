// The reference in docs/revsets.md comes from the declarations. `npm run docs` rewrites it.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { revsetReference } from '../dist/cli/help.js';

const PAGE = fileURLToPath(new URL('../docs/revsets.md', import.meta.url));

export async function withReference(page) {
  const tables = revsetReference().map(([title, rows]) => {
    const code = (syntax) =>
      syntax
        .split('  ')
        .map((form) => `\`${form.replaceAll('|', '\\|')}\``)
        .join(' ');
    const lines = rows.map(
      ([syntax, meaning]) => `| ${code(syntax)} | ${meaning.replace(/[<>]/g, '\\$&')} |`,
    );
    return [
      `## ${title[0].toUpperCase()}${title.slice(1)}\n`,
      '| syntax | selects |',
      '| --- | --- |',
      ...lines,
    ].join('\n');
  });
  const filled = page.replace(/(<!-- reference.*-->)[^]*(<!-- end -->)/, (_, start, end) =>
    [start, ...tables, end].join('\n\n'),
  );
  return format(filled, { ...(await resolveConfig(PAGE)), filepath: PAGE });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(PAGE, await withReference(readFileSync(PAGE, 'utf8')));
}
