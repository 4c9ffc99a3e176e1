// Forwards, until their users have moved.
export type { SourcedClaim } from '../../model/tags/tag-facts.js';
export type { TagSource } from '../../model/tags/tag-source.js';
