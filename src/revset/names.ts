import { didYouMean } from '../model/wording.js';
import { FUNCTIONS } from './functions.js';
import type { RevsetHost } from './host.js';
import { NO_NULL_REVISION } from './operators.js';
import { mistake, type Node } from './syntax.js';

export function commitNamed(host: RevsetHost, node: Node & { type: 'name' }): number {
  const { name } = node;
  const id = host.resolved.get(name);
  const commit = id !== undefined ? host.graph.find(id) : name === 'tip' ? host.tip() : undefined;
  if (commit !== undefined) return commit;
  throw mistake(node, whyUnknown(host, name), 'unknown-name');
}

function whyUnknown(host: RevsetHost, name: string): string {
  if (['HEAD', '@', '.', 'tip'].includes(name)) return `"${name}" has no commits yet`;
  if (host.resolved.has(name)) return `"${name}" is not a commit that this ${host.holder} has`;
  if (name === 'null') return NO_NULL_REVISION;
  const unknown = `unknown name "${name}"`;
  if (/^\d{1,3}$/.test(name)) return `${unknown}; Git has no revision numbers, so write an id`;
  if (FUNCTIONS.has(name)) return `${unknown}; did you mean "${name}()"?`;
  return unknown + didYouMean(name, host.knownNames());
}
