/** Does nothing, and goes with its last caller. */
export const noteTagsQuiet: (...args: unknown[]) => void = () => undefined;
