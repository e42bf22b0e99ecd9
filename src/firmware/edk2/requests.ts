/** Sorts what a bus asks for into five pools, degrades those that its bridge cannot decode, and lays each out. */
import { groupBy } from '../../pci/grouping';
import { ROM_INDEX } from '../../pci/machine';
import { alignUp, compareBigints, larger } from '../../pci/numbers';
import type { Demand } from '../allocator';
import type { FoundBar } from '../enumerate';
import type { HostRules } from './host-rules';
import type { Device } from './scan';

export const POOLS = {
  io: { kind: 'io', is64Bit: false },
  memory32: { kind: 'memory', is64Bit: false },
  prefetchable32: { kind: 'prefetchable', is64Bit: false },
  memory64: { kind: 'memory', is64Bit: true },
  prefetchable64: { kind: 'prefetchable', is64Bit: true },
} as const;
export type Pool = keyof typeof POOLS;
export const POOL_NAMES = Object.keys(POOLS) as Pool[];

interface Extent {
  length: bigint;
  alignment: bigint;
}

/** A bridge's window, or all that a root bridge asks for of one type. */
export interface Group extends Extent {
  role: 'group';
  device: Device | undefined;
  pool: Pool;
  contents: { request: Request; offset: bigint }[];
  /** What edk2 would give up first in it. */
  victim: Victim | undefined;
}

export type Victim = Extent & { device: Device } & (
    { role: 'bar'; bar: FoundBar } | { role: 'padding'; reason: string }
  );
export type Request = Group | Victim | (Extent & { role: 'rom'; device?: undefined });

/** Requests in the order of their arrival, which decides ties. */
type Arrivals = Record<Pool, Request[]>;

const PAGE = 0x1000n;
const MIB = 1n << 20n;

function poolFor({ kind, is64Bit }: Pick<Demand, 'kind' | 'is64Bit'>): Pool {
  return kind === 'io' ? kind : `${kind}${is64Bit ? 64 : 32}`;
}

/**
 * Largest alignment first. Among equals the latest goes first, except that one whose length is no multiple of the
 * alignment stays behind those at the front that overhang by more.
 */
export function inPackingOrder<Item extends Extent>(arrivals: Item[]): Item[] {
  const overhang = ({ length, alignment }: Extent) => length & (alignment - 1n);
  return [...groupBy(arrivals, ({ alignment }) => alignment)]
    .sort(([a], [b]) => compareBigints(b, a))
    .flatMap(([, equals]) => {
      const lastToFirst: Item[] = [];
      for (const item of equals) {
        const own = overhang(item);
        const behind = lastToFirst.findLastIndex((other) => own === 0n || overhang(other) <= own);
        lastToFirst.splice(behind + 1, 0, item);
      }
      return lastToFirst.reverse();
    });
}

/** The longest BAR or padding, and of equals the last. Devices on bus 0 and VGA adapters are never given up. */
export function victimAmong(requests: Request[]): Victim | undefined {
  let worst: Victim | undefined;
  for (const request of requests) {
    if (request.role === 'rom') continue;
    const each = request.role === 'group' ? request.victim : request;
    if (each?.role === 'bar' && (each.device.bridge || each.device.isVga || each.device.header.address.bus === 0))
      continue;
    if (each && (!worst || each.length >= worst.length)) worst = each;
  }
  return worst;
}

/** Remembers each bridge's windows, so that a retry lays out only the branch that changed. */
export class RequestTree {
  private readonly branches = new Map<Device, { windows: Group[]; largestRom: bigint }>();

  constructor(private readonly rules: HostRules) {}

  forget(changed: Device): void {
    for (let device: Device | undefined = changed; device; device = device.parent) this.branches.delete(device);
  }

  /** One group for every pool, even an empty one. */
  ofRoot(devices: Device[]): Group[] {
    const { arrivals, largestRom } = this.gather(devices);
    // Option ROMs are copied out one at a time through one shared range, and keep no address.
    if (largestRom) arrivals.memory32.unshift({ role: 'rom', length: largestRom, alignment: largestRom });
    this.keepLowForRoms(arrivals, devices);
    if (!this.rules.decodes64Bit) {
      degrade(arrivals, 'memory64', 'memory32');
      degrade(arrivals, 'prefetchable64', 'prefetchable32');
    }
    if (this.rules.combinesPrefetchable) {
      degrade(arrivals, 'prefetchable32', 'memory32');
      degrade(arrivals, 'prefetchable64', 'memory64');
    }
    return POOL_NAMES.map((pool) => this.layOut(undefined, pool, arrivals[pool]));
  }

  private branchOf(device: Device) {
    const known = this.branches.get(device);
    if (known) return known;
    const { children, padding, windows, isCardbus } = device.bridge!;
    const { arrivals, largestRom } = this.gather(children);
    for (const { length, alignment, reason, ...type } of padding)
      arrivals[poolFor(type)].push({ role: 'padding', device, length, alignment, reason });
    this.keepLowForRoms(arrivals, children);

    const prefetchable = windows.find(({ registers }) => registers.kind === 'prefetchable');
    degrade(arrivals, 'memory64', 'memory32');
    if (!prefetchable?.isWide) degrade(arrivals, 'prefetchable64', 'prefetchable32');
    // There is one prefetchable window, and 64-bit requests win it. edk2 does not use one that has only 32 bits.
    if (arrivals.prefetchable64.length > 0 || !(prefetchable && (prefetchable.isWide || isCardbus)))
      degrade(arrivals, 'prefetchable32', 'memory32');
    if (!this.rules.isQemu && !windows.some(({ registers }) => registers.kind === 'io')) arrivals.io = [];

    const used = POOL_NAMES.filter((pool) => arrivals[pool].length > 0);
    const branch = { windows: used.map((pool) => this.layOut(device, pool, arrivals[pool])), largestRom };
    this.branches.set(device, branch);
    return branch;
  }

  private gather(devices: Device[]): { arrivals: Arrivals; largestRom: bigint } {
    const arrivals: Arrivals = { io: [], memory32: [], prefetchable32: [], memory64: [], prefetchable64: [] };
    let largestRom = 0n;
    for (const device of devices) {
      if (device.rejection) continue;
      for (const bar of device.bars) {
        const { size, prefetchable, copies } = bar;
        if (bar.kind === 'rom') largestRom = larger(largestRom, size);
        else {
          const kind = bar.kind === 'io' ? 'io' : prefetchable ? 'prefetchable' : 'memory';
          const extent = { length: size * BigInt(copies), alignment: kind === 'io' ? size : larger(size, PAGE) };
          arrivals[poolFor({ kind, is64Bit: bar.kind === 'mem64' })].push({ role: 'bar', device, bar, ...extent });
        }
      }
      if (!device.bridge) continue;
      const branch = this.branchOf(device);
      for (const window of branch.windows) arrivals[window.pool].push(window);
      largestRom = larger(largestRom, branch.largestRom);
    }
    return { arrivals, largestRom };
  }

  private keepLowForRoms(arrivals: Arrivals, devices: Device[]): void {
    const { lowForRom } = this.rules;
    const withRom = devices.filter(({ bars }) => lowForRom !== 'nothing' && bars.some(({ kind }) => kind === 'rom'));
    const isPinned = (request: Request) =>
      lowForRom !== 'everything' && request.role === 'bar' && request.bar.index < ROM_INDEX;
    for (const kind of withRom.length > 0 ? (['memory', 'prefetchable'] as const) : []) {
      const wide = inPackingOrder(arrivals[`${kind}64`]).filter((request) => !isPinned(request));
      const byDevice = groupBy(wide, ({ device }) => device);
      const moved = new Set(withRom.flatMap((device) => byDevice.get(device) ?? []));
      arrivals[`${kind}32`].push(...moved);
      arrivals[`${kind}64`] = arrivals[`${kind}64`].filter((request) => !moved.has(request));
    }
  }

  /** Padding is a least size: it lies over the contents, not after them. */
  private layOut(device: Device | undefined, pool: Pool, arrivals: Request[]): Group {
    const requests = inPackingOrder(arrivals);
    const step = pool === 'io' ? PAGE : MIB;
    const ends = { contents: 0n, padding: 0n };
    const contents = requests.map((request) => {
      const layer = request.role === 'padding' ? 'padding' : 'contents';
      const offset = alignUp(ends[layer], request.alignment);
      ends[layer] = offset + request.length;
      return { request, offset };
    });
    // edk2 does not round I/O padding up to the window's step, so the BARs that follow land inside that window.
    const padding = pool === 'io' && this.rules.isQemu ? ends.padding : alignUp(ends.padding, step);
    const length = larger(alignUp(ends.contents, step), padding);
    const alignment = larger(step, requests[0]?.alignment ?? 0n);
    return { role: 'group', device, pool, contents, length, alignment, victim: victimAmong(requests) };
  }
}

function degrade(arrivals: Arrivals, from: Pool, to: Pool): void {
  arrivals[to].push(...inPackingOrder(arrivals[from]));
  arrivals[from] = [];
}
