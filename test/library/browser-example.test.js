// examples/browser, used as a visitor would. With SCREENSHOT=docs/browser.png it takes that anew.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import t from 'tap';
import { ROOT } from '../support/sandbox.js';
import { needs } from '../support/tools.js';
import { startChromium } from './chromium.js';

t.test('the page', needs('chromium'), async (t) => {
  const server = spawn(process.execPath, [`${ROOT}/examples/browser/serve.js`], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  t.teardown(() => void server.kill());
  const [url] = /http\S+/.exec(await once(server.stdout, 'data'));
  const browser = await startChromium(t, { viewport: { width: 1120, height: 612 } });
  const page = await browser.newPage();
  const settled = () => page.waitForSelector('body[aria-busy=false]');
  const text = (selector) => page.locator(selector).allTextContents();
  const click = (name, within = page) => within.getByRole('button', { name }).click().then(settled);
  const mark = (subject, verdict) => click(verdict, page.locator('li', { hasText: subject }));
  const query = (revset) => page.fill('#revset', revset).then(() => click('Show'));

  await page.goto(url).then(settled);
  t.equal(await page.locator('#graph circle').count(), 14, 'it draws every commit');
  t.strictSame(await text('li .tag'), ['v1.1', 'v1.0'], 'with the tags');
  t.strictSame(await text('li .head'), ['main', 'origin/main', 'origin/plugins'], 'and the heads');
  t.match((await text('.subject')).join(), '<b>bold</b> & <i>', 'a subject stays text');

  await query('v1.0::mian');
  t.match(
    (await text('#error'))[0],
    /^v1.0::mian\n {6}\^{4} .*"main"/,
    'an error points at its place',
  );
  await query('author(Bob) and ::main');
  t.strictSame(
    await text('li:not(.unselected) .subject'),
    ['Skip the lock on a cache hit', 'Add a cache'],
    'a revset selects commits',
  );
  await query('');

  await click('force-push');
  t.match(
    (await text('#branch'))[0],
    /force-pushed origin\/main.*“Add the deploy key”/,
    'it tells of a force-push',
  );
  await click('move v1.1');
  t.match((await text('#tags'))[0], /^v1.1 has moved/, 'and of a stale tag');

  await mark('Accept empty input', 'bad');
  await mark('Write the manual', 'good');
  t.equal(
    await page.locator('circle.ignored').count(),
    2,
    'the side branch is coloured as ignored',
  );
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
  await mark('Speed up the scanner', 'bad');
  await mark('Render', 'good');
  t.strictSame(await text('.culprit .subject'), ['Speed up the scanner'], 'marks find a culprit');

  await click('Sync');
  t.match((await text('#tags'))[0], /^All tags agree/, 'a sync mends the tag');
  await page.reload().then(settled);
  t.equal(await page.locator('.culprit').count(), 1, 'the clone outlives the page');
  await click('Start again');
  t.strictSame([await text('.culprit'), await text('#error')], [[], ['']], 'until it starts again');
});
