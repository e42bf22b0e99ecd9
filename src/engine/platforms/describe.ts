/** A platform in words, for the console and the Platform tab. Values are written as the commands take them. */
import { INPUT_PLATFORM } from '../../emulator/platforms/host-bridges';
import { groupBy } from '../../pci/grouping';
import { formatSize, hex, prefixedHex } from '../../pci/numbers';
import type {
  DmaWindow,
  InterruptRoute,
  Platform,
  PlatformAperture,
  PlatformBridge,
  PlatformFault,
} from '../../pci/platform';
import { sizeOf, type Range } from '../../pci/range';

export const WORKAROUNDS: Record<PlatformFault, { fault: string; workaround: string }> = {
  'root-port-apart': {
    fault: 'A root port’s configuration space lies apart from ECAM.',
    workaround: 'Send root-port accesses to its own address',
  },
  'root-port-32-bit-writes': {
    fault: 'A root port takes only 32-bit writes.',
    workaround: 'Widen narrow writes by read-modify-write',
  },
  'absent-bus-error': {
    fault: 'Touching an absent function raises a bus error.',
    workaround: 'Check a table of valid addresses first',
  },
};

export const ATTRIBUTES = {
  combine: { field: 'combinesPrefetchable', title: 'Combines memory and prefetchable' },
  decode64: { field: 'decodes64Bit', title: '64-bit decode' },
  dma64: { field: 'dmaAbove4GiB', title: 'DMA above 4 GiB' },
} as const;

/** In hex where a unit would round it. */
function exactSize(size: bigint): string {
  const unit = [40n, 30n, 20n, 10n].map((bits) => 1n << bits).find((each) => size >= each);
  return unit && size % unit === 0n && size / unit < 1024n ? formatSize(size) : prefixedHex(size);
}

function describeRange(range: Range & Partial<PlatformAperture | DmaWindow>) {
  const size = sizeOf(range);
  return {
    base: prefixedHex(range.base),
    size: exactSize(size),
    roughSize: formatSize(size),
    limit: prefixedHex(range.limit),
    cpu: range.cpuBase === undefined ? undefined : prefixedHex(range.cpuBase),
  };
}

export const apertureType = ({ space, prefetchable }: PlatformAperture) =>
  space === 'io' ? 'io' : prefetchable ? 'pref' : 'mem';

const routeText = ({ line, isEdge, isActiveHigh }: InterruptRoute) =>
  `${line}${isEdge ? ' edge' : ''}${isActiveHigh ? ' active-high' : ''}`;

/** One row for each device, or a single one if all 32 are alike. */
function describeRoutes(routes: InterruptRoute[]) {
  const rows = [...groupBy(routes, ({ device }) => device)]
    .sort(([a], [b]) => a - b)
    .map(([device, own]) => ({
      device: hex(device, 2),
      pins: [1, 2, 3, 4].map((pin) => own.filter((route) => route.pin === pin).map(routeText)[0] ?? 'none'),
    }));
  const isUniform = rows.length === 32 && new Set(rows.map(({ pins }) => pins.join())).size === 1;
  return isUniform ? [{ ...rows[0]!, device: 'all' }] : rows;
}

function describeBridge(bridge: PlatformBridge, platform: Platform) {
  const addressOrNone = (address: bigint | undefined) => (address === undefined ? 'none' : prefixedHex(address));
  return {
    segment: hex(bridge.segment, 4),
    buses: `${hex(bridge.firstBus, 2)}-${hex(bridge.lastBus, 2)}`,
    ecam: bridge.ecam === undefined && platform.name === INPUT_PLATFORM ? 'not given' : addressOrNone(bridge.ecam),
    rootPort:
      platform.faults?.length || bridge.rootPortConfig !== undefined ? addressOrNone(bridge.rootPortConfig) : undefined,
    attributes: Object.entries(ATTRIBUTES).map(([name, { field, title }]) => ({ name, title, isOn: bridge[field] })),
    apertures: bridge.apertures.map((aperture) => ({
      ...describeRange(aperture),
      type: apertureType(aperture),
      remark: aperture.isInferred
        ? 'inferred'
        : aperture.space === 'io' && !platform.hasPorts && aperture.cpuBase === aperture.base
          ? 'CPU address not given'
          : undefined,
    })),
    dmaWindows: (bridge.dmaWindows ?? []).map(describeRange),
    routes: describeRoutes(bridge.interrupts),
  };
}

export function describePlatform(platform: Platform) {
  return {
    name: platform.name,
    title: platform.title,
    hasPorts: platform.hasPorts,
    needsActiveHigh: platform.needsActiveHigh ?? false,
    ram: platform.ram.map(describeRange),
    bridges: platform.bridges.map((bridge) => describeBridge(bridge, platform)),
    workarounds: (platform.faults ?? []).map((name) => ({
      name,
      ...WORKAROUNDS[name],
      isOn: !platform.workaroundsOff?.includes(name),
    })),
  };
}

export type DescribedPlatform = ReturnType<typeof describePlatform>;
