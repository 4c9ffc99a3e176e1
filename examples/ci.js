// Two CI steps on fresh checkouts. They catch what got past a clone without the hooks.
import { clonesOfOneRemote, heading, packageRoot, root, shellIn } from './playground.js';

const [developer, unhooked] = clonesOfOneRemote('developer', 'unhooked');
let jobs = 0;

function checkout(flags = '') {
  const name = `job-${++jobs}`;
  shellIn('.').quietly(`git clone -q ${flags} 'file://${root}/origin.git' ${name}
    cp '${packageRoot}/examples/ci-job.sh' ${name}`);
  return shellIn(name);
}

heading('A tag is moved through the tag file');
developer.quietly(`git commit -q --allow-empty -m Fix; git amalgam tags set -f v1
  git push -q origin main +v1`);
checkout().show('./ci-job.sh main');
checkout('--depth=1').show('git amalgam tags record --repair');

heading('A clone without the hooks rolls it back');
unhooked.show('git push -q --force --tags');
checkout().show('./ci-job.sh main', 1);

heading('The job of github-workflow.yml and gitlab-ci.yml puts it right');
checkout('--depth=1').show('git amalgam tags record --repair');
