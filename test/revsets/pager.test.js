// `script` gives the command a terminal.
import t from 'tap';
import { Repo } from '../support/sandbox.js';

const repo = Repo.init();
repo.commit('a subject that is much too long for a terminal of forty columns');
const onTerminal = (GIT_PAGER, flags = '') =>
  repo
    .with({ TERM: 'xterm', NO_COLOR: '1', COLUMNS: '', GIT_PAGER })
    .must('script', ['-qec', `stty cols 40; git amalgam log ${flags}`, '/dev/null']);

t.match(onTerminal('cat', '--graph'), /^@.{38}…$/u, "lines are cut to the terminal's width");
t.match(onTerminal(`X='>'; sed "s/^/$X /"`, '--format=%s'), /^> a subject/, 'the pager is for sh');
t.match(onTerminal('no-such-pager'), /not found[^]*a subject/, 'a missing pager loses no text');
