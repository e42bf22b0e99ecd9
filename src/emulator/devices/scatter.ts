/** The table of buffers that AHCI and UFS share: 16 bytes each, an address first and a byte count less one last. */
import { viewOf } from '../system-memory';
import type { Device } from './device';

export const SCATTER_ENTRY_SIZE = 16;
const MOST_ENTRIES = 256;

function* buffersOf(device: Device, table: bigint, count: number, length: number) {
  const entries = viewOf(device.dmaRead(table, SCATTER_ENTRY_SIZE * Math.min(count, MOST_ENTRIES)));
  for (let at = 0, start = 0; at < entries.byteLength && start < length; at += SCATTER_ENTRY_SIZE) {
    const end = Math.min(length, start + (entries.getUint32(at + 12, true) & 0x3fffff) + 1);
    yield { address: device.addressOf(entries.getUint32(at, true), entries.getUint32(at + 4, true)), start, end };
    start = end;
  }
}

/** Returns how many bytes the buffers had room for. */
export function scatter(device: Device, table: bigint, count: number, bytes: Uint8Array): number {
  let moved = 0;
  for (const { address, start, end } of buffersOf(device, table, count, bytes.length)) {
    device.dmaWrite(address, bytes.subarray(start, end));
    moved = end;
  }
  return moved;
}

export function gather(device: Device, table: bigint, count: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (const { address, start, end } of buffersOf(device, table, count, length))
    bytes.set(device.dmaRead(address, end - start), start);
  return bytes;
}

export function scatterEntry(address: bigint, length: number): Uint8Array {
  const entry = new Uint8Array(SCATTER_ENTRY_SIZE);
  viewOf(entry).setBigUint64(0, address, true);
  viewOf(entry).setUint32(12, length - 1, true);
  return entry;
}
