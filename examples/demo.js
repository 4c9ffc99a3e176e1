// The three things that git-amalgam is for, with real Git in a temporary folder.
import { clonesOfOneRemote, heading, historyWithSideBranch, shellIn } from './playground.js';

const [first, second, fork, plain] = clonesOfOneRemote('first', 'second', 'fork', 'plain');
first.quietly('git amalgam install');
second.show('git amalgam install');

heading('Other heads: a pull tells you that a second remote has diverged');
first.quietly('git commit -q --allow-empty -m "Fix the parser"; git push -q');
fork.quietly('git commit -q --allow-empty -m "Add retries"');
second.quietly('git remote add -f upstream ../fork');
second.show('git pull -q');

heading("Tags with a history: a stale clone can't roll a tag back");
first.show('git tag -f v1 && git push -q --force origin v1');
second.show('git push --force --tags', 1);
second.show('git amalgam tags sync');

heading('A server: even a clone that has only Git is stopped');
shellIn('origin.git').show('git amalgam install --server');
plain.quietly('git fetch -q --force --tags');
first.show('git push -q origin :v1');
plain.show('git push --tags', 1);
plain.show('git tag -d v1');

heading('Bisect sets: queries on a plain git bisect');
historyWithSideBranch(first);
first.quietly('git bisect start HEAD v2');
first.show("git amalgam log 'bisect(ignored)'");
first.show('git amalgam log --graph');
first.show('git amalgam bisect');
