import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';

/** Without these, Chromium calls home at every start. */
const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** A browser profile, whose pages share their storage, until the test `t` ends. */
export async function startChromium(t, options) {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium']).toString().trim();
  const browser = await chromium.launch({ executablePath, args: OFFLINE });
  t.teardown(() => browser.close());
  const context = await browser.newContext(options);
  context.setDefaultTimeout(120_000);
  context.on('weberror', (failure) => t.fail(`a page threw ${failure.error().stack}`));
  return context;
}
