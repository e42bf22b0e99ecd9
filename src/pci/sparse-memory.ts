import { hex, prefixedHex } from './numbers';

/**
 * Bytes that have been written to system memory or behind a BAR. Each key is the address of a row of 16 bytes, in hex
 * with `0x`; its value is 32 hex digits, with `??` for a byte that nobody has written.
 */
export type SparseMemory = Record<string, string>;

/** Up to eight bytes, little-endian, and which of their bits are known. */
export interface Data {
  value: bigint;
  known: bigint;
}

const UNWRITTEN = '??';
const EMPTY_ROW = UNWRITTEN.repeat(16);

export const onesIn = (size: number): bigint => (1n << BigInt(8 * size)) - 1n;
export const knownData = (value: bigint, size: number): Data => ({ value, known: onesIn(size) });

const placeOf = (address: bigint) => ({ key: prefixedHex(address & ~15n), column: 2 * Number(address & 15n) });

export function readSparse(memory: SparseMemory | undefined, address: bigint, size: number): Data {
  const data = { value: 0n, known: 0n };
  for (let byte = 0n; byte < size; byte++) {
    const { key, column } = placeOf(address + byte);
    const digits = (memory?.[key] ?? EMPTY_ROW).slice(column, column + 2);
    if (digits.includes('?')) continue;
    data.value |= BigInt(`0x${digits}`) << (8n * byte);
    data.known |= 0xffn << (8n * byte);
  }
  return data;
}

/** Changes `memory` in place. A byte that is not wholly known becomes unwritten. */
export function writeSparse(memory: SparseMemory, address: bigint, size: number, { value, known }: Data): void {
  for (let byte = 0n; byte < size; byte++) {
    const { key, column } = placeOf(address + byte);
    const digits = ((known >> (8n * byte)) & 0xffn) === 0xffn ? hex((value >> (8n * byte)) & 0xffn, 2) : UNWRITTEN;
    const old = memory[key] ?? EMPTY_ROW;
    const row = old.slice(0, column) + digits + old.slice(column + 2);
    if (row === EMPTY_ROW) Reflect.deleteProperty(memory, key);
    else memory[key] = row;
  }
}
