/** The apertures and policies with which each build of edk2 runs a host bridge. */
import type { BootSettings } from '../../pci/boot-settings';
import { alignUp, floorPowerOfTwo, larger } from '../../pci/numbers';
import { FOUR_GIB, rangeAt, sizeOf, without, type Range } from '../../pci/range';
import type { Aperture, HostBridge } from '../allocator';
import type { Board } from '../firmware';

export interface HostRules {
  apertures: Aperture[];
  /** OVMF or ArmVirtQemu, whose measured defects are reproduced. Other boards' builds are their vendors' own. */
  isQemu: boolean;
  hasExtendedSpace: boolean;
  decodes64Bit: boolean;
  combinesPrefetchable: boolean;
  /** Prefetchable requests cannot fall back on plain apertures. */
  separatesPrefetchable: boolean;
  /** What a function with an option ROM must keep below 4 GiB, where a legacy ROM could reach it. */
  lowForRom: 'nothing' | 'all but header BARs' | 'everything';
  /** The size of OVMF's 64-bit aperture, from which it derives its prefetchable padding. */
  ovmfHighSize?: bigint;
}

const GIB = 1n << 30n;
export const HIGH_MEMORY: Range = { base: FOUR_GIB, limit: (1n << 64n) - 1n };
export const DEFAULT_HIGH_SIZE = 32n * GIB;
const LARGEST_HIGH_SIZE = 1n << 44n;
const LOW_APERTURE_LIMIT = 0xfbff_ffffn;

export function hostRulesOf(host: HostBridge, { platform, settings }: Board): HostRules {
  const name = platform?.name;
  const isOvmf = name === 'q35' || name === 'pc';
  // ArmVirtQemu takes the device tree's ranges whole, even port 0.
  const stated = (name === 'virt' && platform?.bridges[0]?.apertures) || host.apertures;
  const apertures = (isOvmf ? ovmfApertures(name, settings) : stated)
    .map(({ space, base, limit, prefetchable }): Aperture => ({
      space,
      base,
      limit,
      ...(prefetchable && { prefetchable }),
    }))
    .flatMap((aperture) => (settings.above4G === false ? without(aperture, HIGH_MEMORY) : [aperture]));
  const high = apertures.find(({ space, limit }) => space === 'memory' && limit >= FOUR_GIB);
  const separatesPrefetchable = !!host.separatesPrefetchable;
  return {
    apertures,
    isQemu: isOvmf || name === 'virt',
    hasExtendedSpace: name !== 'pc',
    decodes64Bit: !!high,
    combinesPrefetchable: !separatesPrefetchable && !apertures.some(({ prefetchable }) => prefetchable),
    separatesPrefetchable,
    // IncompatiblePciDeviceSupportDxe pins the header's BARs at 64 bits, but loads only if there is room up there.
    lowForRom: platform?.hasPorts === false ? 'nothing' : high ? 'all but header BARs' : 'everything',
    ovmfHighSize: isOvmf && high ? sizeOf(high) : undefined,
  };
}

function ovmfApertures(chipset: 'q35' | 'pc', settings: BootSettings): Aperture[] {
  const ram = settings.ramSize ?? 2n * GIB;
  const [splitFrom, splitAt] = chipset === 'q35' ? [0xb000_0000n, 2n * GIB] : [0xe000_0000n, 3n * GIB];
  const lowRam = ram >= splitFrom ? splitAt : ram;
  // On pc, one uncached MTRR must cover the hole; on q35 it starts after ECAM.
  const lowBase = chipset === 'q35' ? 3n * GIB : FOUR_GIB - floorPowerOfTwo(FOUR_GIB - larger(lowRam, 1n));
  const high = highAperture(larger(FOUR_GIB + ram - lowRam, settings.reservedMemoryEnd ?? 0n), settings);
  return [
    { space: 'io', base: chipset === 'q35' ? 0x6000n : 0xc000n, limit: 0xffffn },
    { space: 'memory', base: lowBase, limit: LOW_APERTURE_LIMIT },
    ...(high ? [{ space: 'memory' as const, ...high }] : []),
  ];
}

/** The top eighth of the CPU's addresses, unless the fixed aperture after RAM is as large or RAM is in the way. */
function highAperture(endOfRam: bigint, settings: BootSettings): Range | undefined {
  const { mmio64Size } = settings;
  const size = alignUp(
    mmio64Size !== undefined && mmio64Size <= LARGEST_HIGH_SIZE ? mmio64Size : DEFAULT_HIGH_SIZE,
    GIB,
  );
  const fixed = size > 0n ? rangeAt(alignUp(endOfRam, floorPowerOfTwo(size)), size) : undefined;
  const bits = trustedAddressBits(settings);
  if (bits === undefined) return fixed;
  const eighth = 1n << BigInt(bits - 3);
  return size < eighth && (fixed?.base ?? 0n) < 7n * eighth ? rangeAt(7n * eighth, eighth) : fixed;
}

/** QEMU claims 40 bits whatever the host has, so OVMF believes a small width only if the vendor makes such CPUs. */
function trustedAddressBits({ cpuAddressBits: bits = 40, cpuVendor = 'amd', hasGigabytePages }: BootSettings) {
  const isPlausible = bits > 40 || { intel: [36, 39], amd: [40], other: [] as number[] }[cpuVendor].includes(bits);
  return isPlausible ? Math.min(bits, hasGigabytePages ? 47 : 40) : undefined;
}
