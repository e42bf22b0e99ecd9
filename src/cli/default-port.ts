/** Links hold this port, so it stays the same from run to run where it can. */
export const DEFAULT_PORT = 4096;
