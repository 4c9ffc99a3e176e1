/* global window */
// The program that browser.test.js bundles. It hands the test what a web app would import.
import FS from '@isomorphic-git/lightning-fs';
import { Buffer } from 'buffer';
import { openRepository } from 'git-amalgam';
import * as git from 'isomorphic-git';
import http from 'isomorphic-git/http/web';
import { playStory } from './story-steps.js';

globalThis.Buffer = Buffer;

/** Sets some tags at once, each with a commit of the tag file. */
async function setTags(names) {
  const repository = await openRepository({ fs: new FS('shared'), dir: '/project' });
  await Promise.all(names.map((name) => repository.setTag(name)));
}

if (typeof window === 'undefined') {
  globalThis.onmessage = ({ data }) =>
    setTags(data).then(
      () => globalThis.postMessage('done'),
      (error) => globalThis.postMessage(String(error)),
    );
} else {
  window.program = { FS, git, http, openRepository, playStory, setTags };
}
