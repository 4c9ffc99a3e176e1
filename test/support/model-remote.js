// A remote with a tag branch, in one process: the real rules and files, and no Git.
import { TagBranch } from '../../dist/model/tag-branch/format.js';
import { liveTarget } from '../../dist/model/tag-branch/rule.js';
import { changesIn, mayBeDoubted, surveyChanges } from '../../dist/model/tag-branch/survey.js';
import { TagNames } from '../../dist/model/tags/tag-names.js';
import { NAME_GLOBS } from './tag-truth.js';

export const KINDS = new TagNames(NAME_GLOBS);

export class ModelRemote {
  refs = new Map();
  files = new Map();
  /** In commit order. */
  commits = [];
  onBranch = new Set();
  taggedAt = new Map();

  tag(name) {
    return this.refs.get(name) ?? null;
  }

  tags() {
    return new Map(this.refs);
  }

  change(pairs) {
    for (const [name, value] of pairs) {
      if (value) this.refs.set(name, value);
      else this.refs.delete(name);
    }
  }

  /** With `names`, as a push reads it: only their files. */
  branch(names) {
    const paths = names ? TagBranch.pathsFor('.gittags', names) : [...this.files.keys()];
    const files = paths
      .filter((path) => this.files.has(path))
      .map((path) => [path, this.files.get(path)]);
    return new TagBranch(new Map(files), '.gittags', names);
  }

  append(entries) {
    const branch = this.branch(entries.map(({ name }) => name));
    for (const [path, content] of branch.filesWith(entries, 40)) this.files.set(path, content);
  }

  /** Judges tags, given as pairs, and records those that the rule takes. */
  record(pairs, push) {
    const lasting = [...this.refs].filter(([name]) => mayBeDoubted(KINDS.kindOf(name)));
    const latest = Math.max(-1, ...lasting.map(([, { peeled }]) => this.commits.indexOf(peeled)));
    const survey = surveyChanges(
      changesIn(this.branch(), pairs, KINDS).map((change) => ({ ...change, push })),
      {
        onBranch: this.onBranch,
        taggedAt: this.taggedAt,
        beyondTags: new Set(this.commits.slice(latest + 1)),
      },
    );
    this.append(survey.taken);
    return survey;
  }

  decide(name, target) {
    this.append([{ name, target }]);
    this.change([[name, target]]);
  }

  runJob() {
    const names = [...new Set([...this.refs.keys(), ...this.branch().names()])].sort();
    const { doubted, rejected } = this.record(names.map((name) => [name, this.tag(name)]));
    const repaired = rejected.filter(({ doubt }) => !doubt);
    this.change(
      repaired.map(({ name, reason, past }) => [
        name,
        reason === 'retired' ? null : liveTarget(past),
      ]),
    );
    // After a repair the job looks again, and so records the removal of a retired name.
    this.record(repaired.map(({ name }) => [name, this.tag(name)]));
    const namesOf = (changes) => changes.map(({ name }) => name);
    const ok = doubted.length === 0 && repaired.length === rejected.length;
    return { ok, doubted: namesOf(doubted), repaired: namesOf(repaired), found: doubted };
  }
}
