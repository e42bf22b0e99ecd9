/** The BARs and windows in the lines of edk2's PCI bus driver. */
import { FIRST_VF_BAR_INDEX, ROM_INDEX, type StatedBar, type WindowKind } from '../../pci/machine';
import { isPowerOfTwo } from '../../pci/numbers';
import { rangeAt } from '../../pci/range';
import { FIRST_VF_BAR_OFFSET } from '../../registers/extended/sr-iov';
import { FIRST_BAR_OFFSET } from '../../registers/headers/shared';
import type { LoggedFunction } from './edk2-boot';

const UNPLACED = (1n << 64n) - 1n;

/** The value after "Name = 0x". Only one that something follows can be trusted not to be cut short. */
export function hexAfter(name: string, text: string): bigint | undefined {
  const digits = new RegExp(`\\b${name} = 0x([0-9A-F]{1,16});`, 'i').exec(text)?.[1];
  return digits === undefined ? undefined : BigInt(`0x${digits}`);
}

export const typeIn = (text: string): string | undefined => /Type = +(Io\d*|P?Mem(?:32|64)|OpRom)\b/.exec(text)?.[1];

/** The log's own BAR numbers count a 64-bit BAR once, so only the register's offset tells the index. */
function indexAt({ sriov }: LoggedFunction, offset: number): number | undefined {
  const isVirtual = sriov !== undefined && offset > sriov.offset;
  const slot = (offset - (isVirtual ? sriov.offset + FIRST_VF_BAR_OFFSET : FIRST_BAR_OFFSET)) / 4;
  if (!Number.isInteger(slot) || slot < 0 || slot >= ROM_INDEX) return undefined;
  return isVirtual ? FIRST_VF_BAR_INDEX + slot : slot;
}

/** The BAR at that offset, which is added if it is new. */
export function stateBar(fn: LoggedFunction, offset: number, type: string, length: bigint): StatedBar | undefined {
  const index = type === 'OpRom' ? undefined : indexAt(fn, offset);
  if (index === undefined) return undefined;
  const known = fn.facts.bars?.find((bar) => bar.index === index);
  if (known) return known;
  // A VF BAR's length is that of all the virtual functions together.
  const count = BigInt(index < FIRST_VF_BAR_INDEX ? 1 : fn.sriov!.initialCount);
  const size = count > 0n && length % count === 0n ? length / count : 0n;
  const kind = type.startsWith('Io') ? 'io' : type.endsWith('64') ? 'mem64' : 'mem32';
  const bar: StatedBar = { index, kind, prefetchable: type.startsWith('P'), ...(isPowerOfTwo(size) && { size }) };
  fn.facts.bars = [...(fn.facts.bars ?? []), bar].sort((a, b) => a.index - b.index);
  return bar;
}

export function placeBar(bar: StatedBar, base: bigint): void {
  if (base + (bar.size ?? 1n) - 1n <= UNPLACED && base !== UNPLACED) bar.base = base;
}

export function stateWindow({ facts }: LoggedFunction, type: string, base: bigint, length: bigint): void {
  if (length === 0n || base + length > UNPLACED) return;
  const kind: WindowKind = type.startsWith('Io') ? 'io' : type === 'Mem32' ? 'memory' : 'prefetchable';
  facts.windows = [
    ...(facts.windows ?? []).filter((each) => each.kind !== kind),
    { kind, range: rangeAt(base, length) },
  ];
}
