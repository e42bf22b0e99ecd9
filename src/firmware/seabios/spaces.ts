/** The address ranges that SeaBIOS hands out. */
import type { BootSettings } from '../../pci/boot-settings';
import { larger, smaller } from '../../pci/numbers';
import { compareRanges, FOUR_GIB, without, type Range } from '../../pci/range';
import type { Aperture, HostBridge } from '../allocator';

const GIB = 1n << 30n;
const IO_APIC = 0xfec0_0000n;
const Q35_ECAM = 0xb000_0000n;
const BELOW_4_GIB: Range = { base: 0n, limit: FOUR_GIB - 1n };
const ABOVE_4_GIB: Range = { base: FOUR_GIB, limit: (1n << 64n) - 1n };

export type Chipset = 'q35' | 'pc';

/** Each list is in order of preference. */
export interface Spaces {
  io: Aperture[];
  low: Aperture[];
  high: Aperture[];
  /** The least alignment of a run above 4 GiB. */
  highStep: bigint;
  separatesPrefetchable?: boolean;
}

const ports = (base: bigint, limit: bigint): Aperture => ({ space: 'io', base, limit });

/** On pc, ports a000 to bfff are kept for ACPI. */
export const QEMU_PORTS: Record<Chipset, Aperture[]> = {
  q35: [ports(0x1000n, 0xffffn)],
  pc: [ports(0x1000n, 0x9fffn), ports(0xc000n, 0xffffn)],
};

export function qemuSpaces(
  chipset: Chipset,
  { ramSize = 2n * GIB, reservedMemoryEnd = 0n, above4G }: BootSettings,
): Spaces {
  // QEMU keeps RAM in one piece up to a threshold, and from there on splits it at a GiB boundary.
  const [threshold, split] = chipset === 'q35' ? [Q35_ECAM, 2n * GIB] : [0xe000_0000n, 3n * GIB];
  const lowRam = ramSize < threshold ? ramSize : split;
  const base = chipset === 'q35' ? 3n * GIB : larger(lowRam, lowRam <= 2n * GIB ? 2n * GIB : 3n * GIB);
  const highBase = larger(FOUR_GIB + ramSize - lowRam, reservedMemoryEnd);
  return {
    // SeaBIOS wants a range to be larger than what goes in it, so the last port of each is of no use.
    io: [ports(0xc000n, 0xffffn), QEMU_PORTS[chipset][0]!].map((range) => ({ ...range, limit: range.limit - 1n })),
    low: [{ space: 'memory', base, limit: IO_APIC - 1n }],
    high: above4G === false ? [] : [{ space: 'memory', base: highBase, limit: ABOVE_4_GIB.limit }],
    highStep: GIB,
  };
}

export function hostSpaces({ apertures, separatesPrefetchable }: HostBridge, { above4G }: BootSettings): Spaces {
  // A BAR at address 0 reads as unassigned.
  const sorted = apertures.map((each) => ({ ...each, base: larger(each.base, 1n) })).sort(compareRanges);
  const memory = sorted.filter(({ space }) => space === 'memory');
  return {
    // The upper halves of I/O windows are never used.
    io: sorted
      .filter(({ space, base }) => space === 'io' && base <= 0xffffn)
      .map((each) => ({ ...each, limit: smaller(each.limit, 0xffffn) }))
      .reverse(),
    low: memory.flatMap((each) => without(each, ABOVE_4_GIB)).reverse(),
    high: above4G === false ? [] : memory.flatMap((each) => without(each, BELOW_4_GIB)),
    highStep: 1n,
    separatesPrefetchable,
  };
}
