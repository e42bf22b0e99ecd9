/** Runs of bytes in system memory, as the processor reaches them. */
import { knownData } from '../pci/sparse-memory';
import type { Host } from './routing/host';
import { readTarget, writeTarget, type Target } from './routing/targets';

const past = (target: Target, count: number): Target =>
  target.kind === 'ram'
    ? { ...target, address: target.address + BigInt(count) }
    : target.kind === 'bar'
      ? { ...target, offset: target.offset + BigInt(count) }
      : target;

/** Bytes that nobody has written read as zero here: a modelled device has to make something of them. */
export function readBytes(host: Host, start: Target, length: number): Uint8Array {
  return Uint8Array.from({ length }, (_, at) => Number(readTarget(host, past(start, at), 1).value));
}

export function writeBytes(host: Host, start: Target, bytes: Uint8Array): void {
  bytes.forEach((byte, at) => writeTarget(host, past(start, at), 1, knownData(BigInt(byte), 1)));
}

export const ramAt = (address: bigint): Target => ({ kind: 'ram', address });

export function forgetBytes(host: Host, address: bigint, length: number): void {
  for (let at = 0; at < length; at++) writeTarget(host, ramAt(address + BigInt(at)), 1, { value: 0n, known: 0n });
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
