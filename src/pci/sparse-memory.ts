/**
 * Bytes that have been written to system memory or behind a BAR. Each key is the address of a row of 16 bytes, in hex
 * with `0x`; its value is 32 hex digits, with `??` for a byte that nobody has written.
 */
export type SparseMemory = Record<string, string>;
