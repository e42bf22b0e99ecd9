/** Builds the tree from a flat list of functions, by the bus numbers in its bridges. */
import { addressKey } from '../pci/address';
import { groupBy } from '../pci/grouping';
import type { Machine, PciFunction, RootBus } from '../pci/machine';
import { portTypeOf } from '../registers/function-capabilities';
import { busesOf, classOf, isBridge } from '../registers/identity';
import { PortType } from '../registers/standard/express';
import { adoptKernelView } from './kernel-view';
import type { ListedFunction } from './listing';

interface Entry {
  listed: ListedFunction;
  fn: PciFunction;
}

interface Bridge {
  fn: PciFunction;
  secondary: number;
  subordinate: number;
}

export function assemble(functions: Iterable<ListedFunction>): Machine {
  const entries = [...functions]
    .sort((a, b) => addressKey(a.address) - addressKey(b.address))
    .map((listed): Entry => {
      const { address, config, facts } = listed;
      // What the kernel's view adds depends on the other listings, so it goes into a copy.
      const own = config.isKnown() ? config : config.clone();
      return {
        listed,
        fn: { device: address.device, function: address.function, config: own, facts: { ...facts }, children: [] },
      };
    });
  const domains = groupBy(entries, ({ listed }) => listed.address.domain);
  const machine = { roots: [...domains].flatMap(([domain, members]) => assembleDomain(domain, members)) };
  adoptKernelView(machine);
  return machine;
}

function assembleDomain(domain: number, entries: Entry[]): RootBus[] {
  const roots: RootBus[] = [];
  const bridges = new Map<number, Bridge>();
  let someBridgeIsOpaque = false;
  // Buses come in rising order and a bridge only counts if it leads to a higher bus, so no cycle can form.
  for (const [bus, members] of groupBy(entries, ({ listed }) => listed.address.bus)) {
    const functions = members.map(({ fn }) => fn);
    const named = members[0]!.listed.parent && bridges.get(addressKey(members[0]!.listed.parent));
    const above = named && named.secondary <= bus ? named : bridgeTo(bus, bridges.values());
    if (above) {
      if (bus !== above.secondary) for (const fn of functions) fn.busOffset = bus - above.secondary;
      above.fn.children.push(...functions);
    } else {
      roots.push({ domain, bus, functions, ...(isDetached(bus, functions, someBridgeIsOpaque) && { detached: true }) });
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
