// A bisection that ends on a merge, and goes on into the branch that was merged.
import { clonesOfOneRemote, heading, historyWithSideBranch } from './playground.js';

const [project] = clonesOfOneRemote('project');
historyWithSideBranch(project);

heading('Between v2 and main, the first bad commit is a merge');
project.show('git amalgam bisect bad main');
project.show('git amalgam bisect good v2');
project.show('git amalgam bisect good');
project.show('git amalgam bisect bad');

heading('So go on from where its sides forked');
project.show('git amalgam bisect extend');
project.show('git amalgam bisect good');
project.show('git amalgam bisect run test ! -e bug');
project.show('git amalgam bisect reset');
