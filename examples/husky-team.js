// One person commits the hooks. Everyone else gets them from `npm install`, through `prepare`.
// With the package in a subfolder, `prepare` is `cd .. && husky web/.husky && git-amalgam install`.
// Commit `.husky/* text eol=lf` in .gitattributes too, or a checkout on Windows may break the hooks.
import { clonesOfOneRemote, heading, packageRoot, shellIn } from './playground.js';

const [lead] = clonesOfOneRemote('lead');
// Stands in for `npm install`, so that the example needs no network.
const linkPackages = `mkdir -p node_modules/.bin
  ln -s '${packageRoot}/node_modules/husky/bin.js' node_modules/.bin/husky
  ln -s '${packageRoot}/dist/git-amalgam.cjs' node_modules/.bin/git-amalgam`;

heading('Once, for the project');
lead.quietly(`${linkPackages}; echo node_modules > .gitignore; echo '{}' > package.json`);
lead.show(`npm pkg set scripts.prepare='husky && git-amalgam install'`);
lead.show('npm run -s prepare');
lead.show('git add . && git commit -qm "Add hooks" && git push -q');

heading('In every other clone');
shellIn('.').quietly('git clone -q origin.git teammate');
const teammate = shellIn('teammate');
teammate.quietly(linkPackages);
teammate.show('npm run -s prepare && git status --short');
lead.show('git push -q origin :v1');
teammate.show('git push --tags', 1);
