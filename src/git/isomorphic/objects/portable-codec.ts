import { sha1 } from '@noble/hashes/legacy';
import { unzlibSync } from 'fflate/browser';
import { encodeBytes } from '../../../model/bytes.js';
import { readId } from '../../../model/graph/hex.js';
import { ID_BYTES, type Codec } from './format.js';

/** For a host that has no quicker one of its own. */
export const PORTABLE_CODEC: Codec = {
  inflate: (stream, size) =>
    unzlibSync(stream, size === undefined ? undefined : { out: new Uint8Array(size) }),
  sha1: (header, content) =>
    readId(sha1.create().update(encodeBytes(header)).update(content).digest(), 0, ID_BYTES),
};
