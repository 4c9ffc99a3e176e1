// The declarations that are packed, which `npm run build` writes.
import t from 'tap';
import ts from 'typescript';
import { ROOT } from '../support/sandbox.js';

const ENTRIES = { 'git-amalgam': 'index.d.ts', 'git-amalgam/model': 'model/index.d.ts' };
const pathOf = (entry) => `${ROOT}/dist/${ENTRIES[entry]}`;
const options = { noLib: true, types: [], module: ts.ModuleKind.NodeNext };
const program = ts.createProgram(Object.keys(ENTRIES).map(pathOf), options);
const checker = program.getTypeChecker();

const original = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

/** Our own types that a declaration names. The language's have no declarations here. */
function typesNamedIn(node, found = new Set()) {
  const name = node.typeName ?? (ts.isExpressionWithTypeArguments(node) && node.expression);
  const named = name && checker.getSymbolAtLocation(name);
  const symbol = named && original(named);
  const isOurs = symbol?.declarations && symbol.name !== 'AbortSignal';
  if (isOurs && !(symbol.flags & ts.SymbolFlags.TypeParameter)) found.add(symbol);
  ts.forEachChild(node, (child) => void typesNamedIn(child, found));
  return found;
}

for (const entry of Object.keys(ENTRIES)) {
  t.test(entry, async (t) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(pathOf(entry)));
    const exported = checker.getExportsOfModule(module);
    const symbols = exported.map(original);
    const named = symbols
      .flatMap(({ declarations }) => declarations)
      .flatMap((declaration) => [...typesNamedIn(declaration)]);
    t.ok(
      named.some(({ name }) => name === 'Dag'),
      'the signatures are read',
    );
    t.strictSame(
      [...new Set(named.filter((symbol) => !symbols.includes(symbol)).map(({ name }) => name))],
      [],
      'every type in a public signature is exported',
    );
    const kept = ts.sys.readFile(`${ROOT}/test/fixtures/exports.txt`).split('\n');
    t.strictSame(
      exported.map(({ name }) => `${entry} ${name}`).sort(),
      kept.filter((line) => line.startsWith(`${entry} `)),
      'the exports are those of fixtures/exports.txt, from which no line may go',
    );
  });
}
