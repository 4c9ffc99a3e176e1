/* global program, teammate, Worker */
// The library in real Chromium on LightningFS, bundled with no setting of ours.
import * as esbuild from 'esbuild';
import t from 'tap';
import * as vite from 'vite';
import { serveOverHttp } from '../support/http.js';
import { Repo, ROOT, temporaryFolder } from '../support/sandbox.js';
import { needsOldFormatsAnd } from '../support/tools.js';
import { startChromium } from './chromium.js';
import { checkStory, stageStory } from './story.js';

const ENTRY = `${ROOT}/test/library/browser-entry.js`;
const IN_CHROMIUM = needsOldFormatsAnd('chromium');
const server = await serveOverHttp(t);

/** Each writes `program.js`, and gives its warnings and the files that went in. */
const BUNDLERS = {
  async esbuild(folder) {
    const { warnings, metafile } = await esbuild.build({
      ...{ entryPoints: [ENTRY], outfile: `${folder}/program.js` },
      ...{ bundle: true, format: 'esm', metafile: true, logLevel: 'silent' },
    });
    return { warnings, inputs: Object.keys(metafile.inputs) };
  },
  async Vite(folder) {
    const warnings = [];
    const logger = vite.createLogger('silent');
    const rollupOptions = { input: ENTRY, output: { entryFileNames: 'program.js' } };
    const { output } = await vite.build({
      ...{ root: ROOT, configFile: false, base: './' },
      customLogger: { ...logger, warn: (text) => warnings.push(text) },
      build: { outDir: folder, emptyOutDir: false, minify: false, rollupOptions },
    });
    return {
      warnings: warnings.filter((text) => /externalized|not exported|resolve/.test(text)),
      inputs: output.flatMap(({ moduleIds = [] }) => moduleIds),
    };
  },
};

async function openTab(browser, site) {
  const page = await browser.newPage();
  await page.goto(`${server.routed('files', site)}/index.html`);
  await page.waitForFunction(() => globalThis.program);
  return page;
}

const sites = {};

for (const [name, bundle] of Object.entries(BUNDLERS)) {
  t.test(`bundled by ${name}`, async (t) => {
    const site = (sites[name] = new Repo(temporaryFolder()));
    site.write('index.html', '<script type="module" src="program.js"></script>');
    const { warnings, inputs } = await bundle(site.dir);
    t.strictSame(warnings, [], 'nothing is missing');
    t.strictSame(
      inputs.flatMap((path) => /dist\/git\/(executable|node|web)\/.*/.exec(path)?.[0] ?? []),
      ['dist/git/web/platform.js'],
      "it holds the browser's platform, and nothing of Node's or the executable's",
    );

    await t.test('the story', IN_CHROMIUM, async (t) => {
      const stage = stageStory();
      const page = await openTab(await startChromium(t), site);
      await page.exposeFunction('teammate', stage.teammate);
      const shown = await page.evaluate((url) => {
        const { FS, http, playStory } = program;
        return playStory({ fs: new FS('story'), http, dir: '/clone' }, url, teammate);
      }, server.url(stage.remote));
      checkStory(t, shown, stage.remote);
    });
  });
}

t.test('two tabs and a worker lose no write', IN_CHROMIUM, async (t) => {
  const browser = await startChromium(t);
  const [first, second, third] = await Promise.all(
    [1, 2, 3].map(() => openTab(browser, sites.esbuild)),
  );
  await third.evaluate(async () => {
    const place = { fs: new program.FS('shared'), dir: '/project' };
    await program.git.init({ ...place, defaultBranch: 'main' });
    await program.git.setConfig({ ...place, path: 'user.name', value: 'Tab' });
    await program.git.commit({ ...place, message: 'First' });
  });
  const setAndClose = (tab, names) =>
    tab.evaluate((given) => program.setTags(given), names).then(() => tab.close());
  const [fromWorker] = await Promise.all([
    third.evaluate(() => {
      const worker = new Worker('program.js', { type: 'module' });
      worker.postMessage(['e', 'f']);
      return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
    }),
    setAndClose(first, ['a', 'b']),
    setAndClose(second, ['c', 'd']),
  ]);
  t.equal(fromWorker, 'done', 'the worker has finished');
  const found = await third.evaluate(async () => {
    const fs = new program.FS('shared');
    const repository = await program.openRepository({ fs, dir: '/project' });
    const [{ file }] = await (await repository.snapshot()).tagFiles();
    return {
      refs: await program.git.listTags({ fs, dir: '/project' }),
      filed: [...file.tags.keys()].sort(),
      commits: await repository.count('::main'),
    };
  });
  const names = [...'abcdef'];
  t.strictSame(
    found,
    { refs: names, filed: names, commits: 7 },
    'each tag has its ref and its line',
  );
});
