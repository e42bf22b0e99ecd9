import { bytesToHex, hex } from '../../pci/numbers';

/** Runs of hex bytes by their hex offset. Bytes that are left out are zero. */
export type SparseHex = Record<string, string>;

/** Fewer zeros than this cost less to write out than to skip. */
const SHORTEST_GAP = 12;

export function toSparseHex(bytes: Uint8Array): SparseHex {
  const runs: SparseHex = {};
  for (let start = 0; start < bytes.length; start++) {
    if (bytes[start] === 0) continue;
    let end = start + 1;
    for (let at = end; at < bytes.length && at < end + SHORTEST_GAP; at++) if (bytes[at] !== 0) end = at + 1;
    runs[`0x${hex(start)}`] = bytesToHex(bytes.subarray(start, end));
    start = end;
  }
  return runs;
}

/** Undefined if a run does not fit in `size` bytes. */
export function fromSparseHex(runs: SparseHex, size: number): Uint8Array | undefined {
  const bytes = new Uint8Array(size);
  for (const [offset, run] of Object.entries(runs)) {
    const start = Number(offset);
    if (start + run.length / 2 > size) return undefined;
    for (let at = 0; at < run.length; at += 2) bytes[start + at / 2] = parseInt(run.slice(at, at + 2), 16);
  }
  return bytes;
}
