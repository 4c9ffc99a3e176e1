import type { Host } from '../host.js';

export const NODE_HOST: Host = {
  env: process.env,
  async digest(algorithm, content) {
    // Most hooks hash nothing, and loading this would slow each of them.
    const { createHash } = await import('node:crypto');
    return createHash(algorithm).update(content).digest('hex');
  },
};
