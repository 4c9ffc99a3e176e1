// Runs ci-job.sh on fresh checkouts. It catches what got past a clone without the hooks.
import { clonesOfOneRemote, heading, packageRoot, shellIn } from './playground.js';

const [developer, unhooked] = clonesOfOneRemote('developer', 'unhooked');

function runJob(name, expected) {
  shellIn('.').quietly(
    `git clone -q origin.git ${name}; cp '${packageRoot}/examples/ci-job.sh' ${name}`,
  );
  shellIn(name).show('./ci-job.sh main', expected);
}

heading('A tag is moved through the tag file');
developer.quietly(`git commit -q --allow-empty -m Fix; git amalgam tags set -f v1
  git push -q origin main +v1`);
runJob('job-1', 0);

heading('A clone without the hooks rolls it back');
unhooked.show('git push -q --force --tags');
runJob('job-2', 1);
