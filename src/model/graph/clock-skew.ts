// How far the dates of commits are trusted.

/** Clocks differ, so one time is surely before another only if they are this far apart. */
export const CLOCK_SKEW_SECONDS = 86_400;

/**
 * A commit with a wrong date may be older than its parent. So a walk that the dates would end
 * goes on for this many commits. Git goes on for five.
 */
export const ALLOWANCE_FOR_SKEW = 100;
