/** Turns the ranges of one /proc/iomem or /proc/ioports into functions, apertures and the system's own ranges. */
import { addressKey, formatBus, parseAddress, type Address } from '../../pci/address';
import { ConfigSpace } from '../../pci/config-space';
import { groupBy } from '../../pci/grouping';
import type { AddressSpace, SystemRange } from '../../pci/host';
import { MAX_FUNCTIONS, tooManyFunctions } from '../../pci/limits';
import { ROM_INDEX } from '../../pci/machine';
import { hex } from '../../pci/numbers';
import { contains, FOUR_GIB, sizeOf, type Range } from '../../pci/range';
import type { ListedBus, ListedFunction, Listing } from '../listing';
import { driverLabelled } from './region-drivers';

export interface ResourceLine extends Range {
  name: string;
  indent: number;
  number: number;
}

type Bus = Pick<ListedBus, 'domain' | 'bus' | 'isRoot'>;

interface Region extends ResourceLine {
  parent?: Region;
  children: Region[];
  /** The function that it belongs to, or the bus that it is forwarded to. */
  address?: Address;
  bus?: Bus;
  /** A bus's or a function's range holds it. */
  isInPci?: boolean;
}

export function listResources(lines: readonly ResourceLine[], space: AddressSpace, source: string): Listing {
  const regions = nest(lines);
  findBuses(regions);
  const placed = regions.filter(({ limit }) => limit > 0n);
  const windows = placed.filter(({ bus, parent }) => bus && !(parent?.bus && keyOf(parent.bus) === keyOf(bus)));
  const buses = [...groupBy(windows, ({ bus }) => keyOf(bus!)).values()].map((own) => ({
    ...own[0]!.bus!,
    facts: { apertures: own.map(({ base, limit }) => ({ space, base, limit })) },
  }));
  const ranges = systemRanges(placed, space);
  return {
    source,
    format: space === 'io' ? '/proc/ioports' : '/proc/iomem',
    line: lines[0]!.number,
    functions: functionsIn(regions, space),
    buses,
    ...(ranges.length > 0 && { system: { ranges } }),
    warnings: [],
  };
}

const keyOf = ({ domain, bus }: Bus) => formatBus(domain, bus);

/** Pastes lose indentation and the kernel stops indenting at five levels, so addresses decide where there are any. */
function nest(lines: readonly ResourceLine[]): Region[] {
  let previous: Region | undefined;
  return lines.map((line) => {
    let parent = previous;
    while (parent && !(line.limit > 0n ? contains(parent, line) : parent.indent < line.indent)) parent = parent.parent;
    const region = { ...line, parent, children: [], address: parseAddress(line.name) };
    parent?.children.push(region);
    return (previous = region);
  });
}

const BUS_NAME = /^PCI (?:Card)?Bus (?:([0-9a-f]{4,8}):|#)([0-9a-f]{2})$/;
/** A host bridge's node in a device tree, or the labels that some of their drivers use. */
const HOST_BRIDGE_NAME = /^(?:\S*pci\S*@[0-9a-f,]+|[0-9a-f]+\.pcie?|MEM|I\/O)$/i;

function findBuses(regions: readonly Region[]): void {
  for (const region of regions) {
    const match = BUS_NAME.exec(region.name);
    if (match) region.bus = { domain: parseInt(match[1] ?? '0', 16), bus: parseInt(match[2]!, 16) };
  }
  const nodes = regions.filter(({ name }) => HOST_BRIDGE_NAME.test(name));
  for (const own of groupBy(nodes, ({ name, number }) => (/\d/.test(name) ? name : `${number}`)).values()) {
    const bus = rootBusOf(own.flatMap(({ children }) => children));
    for (const region of own) region.bus = bus;
  }
  const behindBridges = new Set<string>();
  for (const region of regions) {
    const { parent, bus, name } = region;
    region.isInPci = !!parent && (parent.isInPci || !!parent.bus || !!parent.address);
    const isRepeat = bus && parent?.bus && keyOf(parent.bus) === keyOf(bus);
    if (bus && ((region.isInPci && !isRepeat) || name.includes('CardBus'))) behindBridges.add(keyOf(bus));
  }
  // Old kernels do not list apertures, which leaves bridge windows at the top level; so does `grep`.
  const listsApertures = regions.some(({ bus }) => bus?.bus === 0);
  for (const { bus, name, indent } of regions) {
    if (!bus || bus.isRoot) continue;
    if (bus.bus > 0 && (behindBridges.has(keyOf(bus)) || name.includes('#'))) bus.isRoot = false;
    else if (listsApertures && (bus.bus === 0 || indent <= regions[0]!.indent + 2)) bus.isRoot = true;
  }
}

/** A node's name does not say which bus it leads to, but what lies in its ranges does. */
function rootBusOf(inside: readonly Region[]): Bus | undefined {
  const onRoot = inside.find(({ address }) => address)?.address;
  if (onRoot) return { domain: onRoot.domain, bus: onRoot.bus, isRoot: true };
  // Linux gives the first bridge the bus after the root's.
  const [first] = inside.flatMap(({ bus }) => bus ?? []).sort((a, b) => a.bus - b.bus);
  return first && { domain: first.domain, bus: Math.max(first.bus - 1, 0), isRoot: true };
}

/** The outermost ranges that are not PCI's, including those of the platform's devices inside an aperture. */
function systemRanges(regions: readonly Region[], space: AddressSpace): SystemRange[] {
  return regions
    .filter(({ bus, address, parent }) => !bus && !address && (!parent || (parent.bus?.isRoot && !parent.parent)))
    .map(({ base, limit, name }) => {
      const kind = name.startsWith('System RAM')
        ? 'ram'
        : /reserved|^ACPI (?:Tables|Non-vol)/i.test(name)
          ? 'reserved'
          : 'other';
      return { space, base, limit, kind, name: name || 'Unnamed' };
    });
}

function functionsIn(regions: readonly Region[], space: AddressSpace): ListedFunction[] {
  // Some drivers label their claim with the function's own address.
  const owned = regions.filter(({ address, name, parent }) => address && name !== parent?.name);
  const byFunction = groupBy(owned, ({ address }) => addressKey(address!));
  if (byFunction.size > MAX_FUNCTIONS) throw tooManyFunctions();
  return [...byFunction.values()].map((own) => {
    const listed: ListedFunction = { address: own[0]!.address!, config: ConfigSpace.unknown(), facts: {} };
    const driver = own.flatMap(({ children }) => children.map(({ name }) => driverLabelled(name))).find(Boolean);
    if (driver) listed.facts.driver = driver;
    // Linux labels a south bridge's ACPI, GPIO and SMBus ports with its address, though no BAR sets them.
    const isSouthBridge = own.some(({ children }) => children.some(({ name }) => name.startsWith('ACPI ')));
    if (isSouthBridge) listed.facts.unreadLines = own.map(lineOf);
    else for (const region of own) if (region.limit > 0n) addBar(listed, region, space);
    return listed;
  });
}

const lineOf = ({ base, limit, name }: Region) => `${hex(base, 4)}-${hex(limit, 4)} : ${name}`;

const IDE_PORTS = [0x1f0n, 0x3f6n, 0x170n, 0x376n];
const VIDEO_BIOS = 0xc0000n;

function addBar({ facts }: ListedFunction, region: Region, space: AddressSpace): void {
  const { base, limit } = region;
  const size = sizeOf(region);
  const bars = facts.bars ?? [];
  if (space === 'memory' && base === VIDEO_BIOS) return;
  const last = bars.at(-1);
  const index = last ? last.index + (last.kind === 'mem64' ? 2 : 1) : 0;
  if (index >= ROM_INDEX || !canBeBar(region)) {
    (facts.unreadLines ??= []).push(lineOf(region));
    return;
  }
  const isShare = region.parent?.address?.domain === region.address!.domain;
  const origin = isShare ? 'virtual' : space === 'io' && IDE_PORTS.includes(base) ? 'legacy' : undefined;
  const kind = space === 'io' ? 'io' : limit < FOUR_GIB ? 'mem32' : 'mem64';
  facts.bars = [...bars, { index, kind, prefetchable: false, base, size, ...(origin && { origin }) }];
  facts.barsUnnumbered = true;
}

/** A function's address also labels the space for all its virtual functions. */
function canBeBar(region: Region): boolean {
  const size = sizeOf(region);
  const isOthers = ({ address, name }: Region) => address?.domain === region.address!.domain && name !== region.name;
  return (size & (size - 1n)) === 0n && region.base % size === 0n && !region.children.some(isOthers);
}
