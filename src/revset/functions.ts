import { CONTENT_FUNCTIONS } from './content-functions.js';
import { declareAll, type RevsetFunction } from './declaration.js';
import { FILE_FUNCTIONS } from './file-functions.js';
import { GRAPH_FUNCTIONS } from './graph-functions.js';
import { NAME_FUNCTIONS } from './name-functions.js';
import { ORDER_FUNCTIONS } from './order-functions.js';

/** The parser, the evaluator, `help revsets` and the manual all read this one table. */
export const FUNCTIONS: ReadonlyMap<string, RevsetFunction> = new Map(
  [
    ...declareAll('graph', GRAPH_FUNCTIONS),
    ...declareAll('order', ORDER_FUNCTIONS),
    ...declareAll('names', NAME_FUNCTIONS),
    ...declareAll('content', { ...CONTENT_FUNCTIONS, ...FILE_FUNCTIONS }),
  ].map((declared) => [declared.name, declared]),
);
