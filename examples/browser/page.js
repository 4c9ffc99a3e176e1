// Clones into the browser with isomorphic-git, and shows what git-amalgam says of the clone.
/* global document, location */
import FS from '@isomorphic-git/lightning-fs';
import { Buffer } from 'buffer';
import { openRepository } from 'git-amalgam';
import * as git from 'isomorphic-git';
import http from 'isomorphic-git/http/web';
import { drawGraph } from './graph.js';
import { bisectWords, counted, headWords, short, tagWords } from './words.js';

const SHOWN_COMMITS = 300;

// isomorphic-git needs this.
globalThis.Buffer = Buffer;

const name = await (await fetch('/name')).text();
const clone = { fs: new FS('git-amalgam-demo'), http, dir: `/${name}` };
const isCloned = await git.resolveRef({ ...clone, ref: 'HEAD' }).catch(() => false);
if (!isCloned) await git.clone({ ...clone, url: `${location.origin}/demo` });
const repository = await openRepository(clone);

const byId = (id) => document.getElementById(id);

/** Children that are strings become text nodes, so a subject or a name is never taken for HTML. */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** Such as `good implicit`. */
const setOf = ({ bisect }) => (bisect ?? '').replace(/[()]/g, '');

function row(commit, { selected, heads, tags, bisect }) {
  const { id, subject, author, refs, culprit } = commit;
  const badge = (kind, text) => element('span', `badge ${kind}`, text);
  const markButton = (verdict) =>
    Object.assign(element('button', verdict, verdict), {
      onclick: () => act(() => repository.bisectMark(verdict, id, { checkout: false })),
    });
  const note = culprit ? 'culprit' : id === bisect.next ? 'next' : '';
  const tagsHere = tags.filter(({ local }) => local === id).map((tag) => tag.name);
  const branches = refs.filter((ref) => !tagsHere.includes(ref) && !/(^|\/)HEAD$/.test(ref));
  return element(
    'li',
    `${note} ${selected.has(id) ? '' : 'unselected'}`,
    element('code', '', short(id)),
    ...branches.map((ref) => badge(heads.includes(id) ? 'head' : 'branch', ref)),
    ...tagsHere.map((tag) => badge('tag', tag)),
    element('span', 'subject', subject),
    ...(note ? [badge(`note ${setOf(commit)}`, note)] : []),
    element('span', 'author', author.name),
    markButton('good'),
    markButton('bad'),
  );
}

async function showHistory() {
  const revset = byId('revset').value.trim() || 'all()';
  const selected = new Set(await repository.select(revset).catch(showError));
  const commits = (await repository.log(`last(all(), ${SHOWN_COMMITS})`)).reverse();
  const heads = await repository.select('heads(all())');
  const [tags, bisect] = [await repository.tags(), await repository.bisect()];
  const total = await repository.count('all()');
  byId('selection').textContent = `${selected.size} of ${counted(total, 'commit')} selected`;
  byId('commits').replaceChildren(
    ...commits.map((commit) => row(commit, { selected, heads, tags, bisect })),
  );
  drawGraph(byId('graph'), commits, setOf);
  byId('bisect').textContent = bisectWords(bisect);
}

function showProblems(id, problems, whenWell) {
  const paragraphs = problems.map((text) => element('p', 'problem', text));
  byId(id).replaceChildren(...(problems.length > 0 ? paragraphs : [element('p', '', whenWell)]));
}

/** Fetches, and tells what the hooks would. */
async function checkRemote() {
  await git.fetch(clone);
  const { branch, heads } = await repository.heads();
  const news = heads.filter(({ warning }) => warning).map((head) => headWords(branch, head));
  showProblems('branch', news, `${branch} has one head.`);
  const { problems } = await repository.checkTags();
  showProblems('tags', problems.map(tagWords), 'All tags agree with the remote.');
}

function showError({ message, span }) {
  const carets = span && ' '.repeat(span.start) + '^'.repeat(Math.max(1, span.end - span.start));
  byId('error').textContent = span ? `${span.text}\n${carets} ${message}` : message;
}

let lastAction = Promise.resolve();

/** Runs one action at a time, and draws the history after each. */
function act(action) {
  document.body.ariaBusy = 'true';
  const done = lastAction
    .then(() => byId('error').replaceChildren())
    .then(action)
    .then(showHistory)
    .catch(showError)
    .finally(() => (document.body.ariaBusy = String(lastAction !== done)));
  lastAction = done;
}

byId('query').onsubmit = (event) => {
  event.preventDefault();
  act();
};
byId('undo').onclick = () => act(() => repository.bisectUndo({ checkout: false }));
byId('reset').onclick = () => act(() => repository.bisectReset());
byId('sync').onclick = () => act(() => repository.syncTags().then(checkRemote));
for (const button of document.querySelectorAll('[data-teammate]')) {
  const url = `/teammate/${button.dataset.teammate}`;
  button.onclick = () => act(() => fetch(url, { method: 'POST' }).then(checkRemote));
}
act(checkRemote);
