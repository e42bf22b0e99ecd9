/** Builds the tree from a flat list of functions, by the bus numbers in its bridges. */
import { addressKey, formatBus, type Address } from '../pci/address';
import { groupBy } from '../pci/grouping';
import type { SystemFacts } from '../pci/host';
import { copyOfFacts, type Machine, type PciFunction, type RootBus } from '../pci/machine';
import { treeOf, type Tree } from '../pci/tree';
import { Block, WritableBlock } from '../registers/block';
import { portTypeOf } from '../registers/function-capabilities';
import { busNumbers } from '../registers/headers/shared';
import { busesOf, classOf, isBridge } from '../registers/identity';
import { PortType } from '../registers/standard/express';
import { adoptKernelView } from './kernel-view';
import type { ListedBus, ListedFunction } from './listing';

interface Entry {
  listed: ListedFunction;
  fn: PciFunction;
}

interface Bridge {
  fn: PciFunction;
  secondary: number;
  subordinate: number;
}

export interface Parts {
  functions: Iterable<ListedFunction>;
  /** By `formatBus`. */
  buses?: ReadonlyMap<string, ListedBus>;
  system?: SystemFacts;
}

export function assemble({ functions, buses, system }: Parts): { machine: Machine; tree: Tree } {
  const entries = [...functions]
    .sort((a, b) => addressKey(a.address) - addressKey(b.address))
    .map((listed): Entry => {
      const { address, config, facts } = listed;
      // What the kernel's view adds depends on the other listings, so it goes into a copy.
      const own = config.isKnown() ? config : config.clone();
      return {
        listed,
        fn: {
          device: address.device,
          function: address.function,
          config: own,
          facts: copyOfFacts(facts),
          children: [],
        },
      };
    });
  let byAddress: Map<number, Entry> | undefined;
  const entryAt = (address: Address) =>
    (byAddress ??= new Map(entries.map((entry) => [addressKey(entry.listed.address), entry]))).get(addressKey(address));
  const domains = groupBy(entries, ({ listed }) => listed.address.domain);
  const roots = [...domains].flatMap(([domain, members]) => assembleDomain(domain, members, entryAt, buses));
  const machine = { roots, ...(system && { system }) };
  const tree = treeOf(machine);
  adoptKernelView(tree);
  return { machine, tree };
}

function assembleDomain(
  domain: number,
  entries: Entry[],
  entryAt: (address: Address) => Entry | undefined,
  buses: Parts['buses'],
): RootBus[] {
  const roots: RootBus[] = [];
  const bridges = new Map<number, Bridge>();
  let someBridgeIsOpaque = false;
  // Buses come in rising order and a bridge only counts if it leads to a higher bus, so no cycle can form.
  for (const [bus, members] of groupBy(entries, ({ listed }) => listed.address.bus)) {
    const functions = members.map(({ fn }) => fn);
    const parent = members.find(({ listed }) => listed.parent)?.listed.parent;
    const named = parent?.domain === domain ? bridges.get(addressKey(parent)) : undefined;
    const byNumbers = bridgeTo(bus, bridges.values());
    // An input that skips levels names a bridge further up than the one that the bus numbers give.
    const above = named && named.secondary <= bus && byNumbers?.secondary !== bus ? named : byNumbers;
    const opaque = parent && above?.secondary !== bus ? entryAt(parent) : undefined;
    if (opaque && canAdopt(opaque, members[0]!.listed.address)) adopt(opaque, members);
    else if (above) {
      if (bus !== above.secondary) for (const fn of functions) fn.busOffset = bus - above.secondary;
      above.fn.children.push(...functions);
    } else {
      const { isRoot, facts = {} } = buses?.get(formatBus(domain, bus)) ?? {};
      const detached = isRoot === undefined ? isDetached(bus, functions, someBridgeIsOpaque) : !isRoot;
      roots.push({
        domain,
        bus,
        functions,
        ...(detached && { detached }),
        ...(Object.keys(facts).length > 0 && { facts }),
      });
    }
    for (const { listed, fn } of members) {
      if (!isBridge(fn)) continue;
      const { secondary, subordinate } = busesOf(fn)!;
      if (secondary === undefined) someBridgeIsOpaque = true;
      else if (secondary > bus)
        bridges.set(addressKey(listed.address), { fn, secondary, subordinate: subordinate ?? secondary });
    }
  }
  return roots;
}

/** The bridge's bus numbers are unknown. Within a domain buses only rise, and across domains these only fall: no cycle can form. */
function canAdopt({ fn, listed }: Entry, child: Address): boolean {
  const { domain, bus } = listed.address;
  const comesFirst = domain === child.domain ? bus < child.bus : domain > child.domain;
  return comesFirst && new Block(fn.config).read(busNumbers.secondary) === undefined;
}

/** Puts a bus behind a bridge whose bus numbers are unknown. The first such bus is kept as a hint of its secondary bus. */
function adopt(bridge: Entry, members: readonly Entry[]): void {
  const { domain, bus } = members[0]!.listed.address;
  const header = new WritableBlock(bridge.fn.config);
  if (bridge.fn.children.length === 0) header.hint(busNumbers.secondary, bus);
  const offset = (bus - header.likely(busNumbers.secondary)) & 0xff;
  for (const { fn } of members) {
    if (offset > 0) fn.busOffset = offset;
    if (domain !== bridge.listed.address.domain) fn.domain = domain;
    bridge.fn.children.push(fn);
  }
}

/** The innermost bridge whose range holds the bus; of two with one secondary bus, the first. */
function bridgeTo(bus: number, bridges: Iterable<Bridge>): Bridge | undefined {
  let best: Bridge | undefined;
  for (const bridge of bridges) {
    const holdsIt = bridge.secondary === bus || (bridge.secondary < bus && bus <= bridge.subordinate);
    if (holdsIt && bridge.secondary > (best?.secondary ?? -1)) best = bridge;
  }
  return best;
}

const HOST_BRIDGE_CLASS = 0x0600;
const ON_ROOT_BUS: readonly (number | undefined)[] = [
  PortType.rootPort,
  PortType.integratedEndpoint,
  PortType.eventCollector,
];

/** Whether a bus with no bridge above it in the input must, or may well, have one in the machine. */
function isDetached(bus: number, functions: PciFunction[], someBridgeIsOpaque: boolean): boolean {
  if (bus === 0 || functions.some((fn) => classOf(fn) === HOST_BRIDGE_CLASS || ON_ROOT_BUS.includes(portTypeOf(fn))))
    return false;
  const couldBeBehindPort = (fn: PciFunction) => fn.device === 0 || portTypeOf(fn) === PortType.downstreamPort;
  return someBridgeIsOpaque || functions.every(couldBeBehindPort);
}
