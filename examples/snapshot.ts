// Runs the pure model on a real repository: the folder given, or else the current one.
import { openRepository } from 'git-amalgam';
import { bisectSets, resolveTag, type BisectMarks } from 'git-amalgam/model';

const repository = await openRepository({ dir: process.argv[2] ?? '.' });
const snapshot = await repository.snapshot();
const { dag } = snapshot;
const short = (id: string): string => id.slice(0, 7);

const heads = [...(await snapshot.select('heads(all())'))].map(snapshot.idOf);
console.log(`commits: ${dag.size}; heads: ${heads.map(short).join(' ')}`);

// Each source of a tag makes a claim, and `resolveTag` decides between them.
for (const { name } of (await repository.tags()).slice(-5)) {
  const claims = await snapshot.claims(name);
  const { status, live, obsolete } = resolveTag(claims);
  const now = status === 'removed' ? 'removed' : `at ${live.map(short).join(' or ')}`;
  const before = obsolete.length > 0 ? `, and was at ${obsolete.map(short).join(', ')}` : '';
  console.log(`${name} is ${now}${before} (claims: ${claims.length})`);
}

// Marks are plain sets, so a bisection can be imagined where none is in progress.
let marks: BisectMarks = await snapshot.bisectMarks();
if (marks.bad.isEmpty()) {
  console.log('if HEAD were bad, and the last tag or root before it good:');
  const good = await snapshot.select('max((tag() or roots(all())) and (::HEAD - HEAD))');
  marks = { good, bad: await snapshot.select('HEAD'), skip: dag.setOf() };
}
const sets = bisectSets(dag, marks);
console.log(`untested: ${sets.untested().count()}; ignored: ${sets.ignored().count()}`);
