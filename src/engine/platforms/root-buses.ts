/** Which host bridge each root bus belongs to, and which bus numbers it has. */
import { bridgeHolding } from '../../emulator/platforms/host-bridges';
import type { HostBridge } from '../../firmware/allocator';
import type { BusRange } from '../../firmware/enumerate';
import { groupBy } from '../../pci/grouping';
import type { Machine, RootBus } from '../../pci/machine';
import { usableAperturesOf } from '../apertures';
import type { OpenMachine } from '../open-machine';

/** Where nothing states its last bus, a root bus has the numbers up to the next one of its domain. */
export function busRangeOf(machine: Machine, root: RootBus): BusRange {
  const { domain, bus } = root;
  const next = machine.roots.reduce(
    (lowest, other) => (other.domain === domain && other.bus > bus ? Math.min(lowest, other.bus) : lowest),
    0x100,
  );
  const bridge = bridgeHolding(machine.platform, root);
  return {
    domain,
    firstBus: bus,
    lastBus: bridge ? Math.min(bridge.lastBus, next - 1) : (root.facts?.lastBus ?? next - 1),
  };
}

/** What an allocator is given: one for each host bridge that has a root bus. */
export function hostBridgesOf(open: OpenMachine): HostBridge[] {
  const { machine, tree } = open;
  return [...groupBy(tree.roots, (root) => bridgeHolding(machine.platform, root.bus) ?? root).values()].map((roots) => {
    const bridge = bridgeHolding(machine.platform, roots[0]!.bus);
    const rootBuses = roots.map(({ bus }) => busRangeOf(machine, bus));
    return {
      ...rootBuses[0]!,
      ...(bridge && {
        firstBus: bridge.firstBus,
        lastBus: bridge.lastBus,
        separatesPrefetchable: !bridge.combinesPrefetchable,
      }),
      rootBuses,
      apertures: usableAperturesOf(open, roots[0]!),
    };
  });
}
