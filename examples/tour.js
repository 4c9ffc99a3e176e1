// The story of docs/tour.md. The tests hold that page and the README to what this prints.
import { heading, shellIn } from './playground.js';

const [ann, bob] = ['Ann', 'Bob'].map((name) => shellIn(name.toLowerCase(), name));
const commit = (shell, subject, file) =>
  shell.quietly(`echo '${subject}' >>${file}; git add ${file}; git commit -qm '${subject}'`);

shellIn('.').quietly('git init -q --bare origin.git; git clone -q origin.git ann');
commit(ann, 'Start the parser', 'parser.c');
ann.quietly('git tag -am 1.0 v1.0');
commit(ann, 'Add a cache', 'cache.c');
ann.quietly('git tag -am rc v1.1-rc; git push -q origin main --tags');
shellIn('.').quietly('git clone -q origin.git bob');
bob.show('git amalgam install');

heading('A tag comes back');
ann.show('git push -q origin :v1.1-rc');
bob.show('git push --tags', 1);
bob.show('git amalgam tags sync');

heading('A branch is force-pushed');
commit(ann, 'Add the client and its key', 'key.pem');
ann.quietly('git push -q');
bob.quietly('git pull -q');
commit(bob, 'Write the guide', 'guide.md');
ann.quietly('git reset -q --hard HEAD~');
commit(ann, 'Add the client', 'client.c');
ann.show('git push -q --force');
bob.show('git pull -q');
bob.show('git amalgam update --onto origin/main');

heading('A bug is bisected');
bob.quietly('git switch -qc retries');
commit(bob, 'Add retries', 'retry.c');
commit(bob, 'Skip empty lines', 'bug.c');
bob.quietly('git switch -q main');
commit(bob, 'Tune the cache', 'cache.c');
bob.quietly('git merge -q -m "Merge the retries" retries; git branch -qd retries');
commit(bob, 'Update the guide', 'guide.md');
bob.quietly(`git push -q; printf '#!/bin/sh\\n! test -e bug.c\\n' >test.sh; chmod +x test.sh`);
bob.show('git amalgam bisect start HEAD v1.0');
bob.show('git amalgam bisect good');
bob.show("git amalgam log --graph 'bisect(range)'");
bob.show('git amalgam bisect run ./test.sh');
