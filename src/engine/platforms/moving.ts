/** Puts a machine's root buses under another platform's host bridges. */
import { bridgeHolding, ecamRangeOf, INPUT_PLATFORM } from '../../emulator/platforms/host-bridges';
import { formatBus, routingId } from '../../pci/address';
import { groupBy } from '../../pci/grouping';
import type { SystemRange } from '../../pci/host';
import { mapMachine, type Machine, type RootBus } from '../../pci/machine';
import { hex } from '../../pci/numbers';
import type { Platform, PlatformBridge } from '../../pci/platform';
import { descendantsOf, type FunctionNode, type RootNode } from '../../pci/tree';
import { sriov, vfCounts, vfRouting } from '../../registers/extended/sr-iov';
import { capabilityBlock } from '../../registers/function-capabilities';
import { isBridge } from '../../registers/identity';
import { withMachine, type OpenMachine } from '../open-machine';

/**
 * The machine on that platform, with its registers as they were: `reallocate` it next. A root bus for which the
 * platform has no bus number is left out.
 */
export function movedTo(open: OpenMachine, platform: Platform): OpenMachine {
  const isOwn = platform.name === INPUT_PLATFORM;
  const places = placesOf(open.tree.roots, platform);
  const newIds = new Map([...places].map(([root, { domain, bus }]) => [root.id, formatBus(domain, bus)]));
  const roots = open.tree.roots.flatMap((root): RootBus[] => {
    const place = places.get(root);
    if (!place) return [];
    const staysAsItIs = isOwn || root.bus.facts?.processor !== undefined;
    return [{ ...(staysAsItIs ? root.bus : { functions: root.bus.functions }), ...place }];
  });
  roots.sort((a, b) => a.domain - b.domain || a.bus - b.bus);
  const machine = mapMachine(
    {
      roots,
      ...(open.machine.boot && { boot: open.machine.boot }),
      ...(open.machine.description && { description: open.machine.description }),
      ...(open.machine.system && isOwn && { system: open.machine.system }),
    },
    (fn) => {
      const facts = { ...fn.facts };
      if (facts.otherSide) facts.otherSide = facts.otherSide.replace(/^[^/]+/, (id) => newIds.get(id) ?? id);
      if (isOwn) return { ...fn, facts };
      // What the old machine's kernel did says nothing about this one.
      const moved = { ...fn, facts };
      delete moved.domain;
      for (const stale of ['irq', 'numaNode', 'iommuGroup', 'deviceTreeNode', 'log', 'failures'] as const)
        Reflect.deleteProperty(facts, stale);
      return moved;
    },
  );
  return withMachine(open, withPlatform(machine, platform));
}

/** Sets the platform, and brings the CPU's address map into line with it. Nothing is reset. */
export function withPlatform(machine: Machine, platform: Platform): Machine {
  const isPlatforms = ({ kind, name }: SystemRange) => kind === 'ram' || /ECAM|MMCONFIG/.test(name);
  const kept =
    platform.name === INPUT_PLATFORM ? (machine.system?.ranges ?? []).filter((each) => !isPlatforms(each)) : [];
  const ram = platform.ram.map((range): SystemRange => ({
    ...range,
    space: 'memory',
    kind: 'ram',
    name: 'System RAM',
  }));
  const ecam = platform.bridges.flatMap((bridge): SystemRange[] => {
    const range = ecamRangeOf(bridge);
    const name = `PCI ECAM ${hex(bridge.segment, 4)} [bus ${hex(bridge.firstBus, 2)}-${hex(bridge.lastBus, 2)}]`;
    return range ? [{ ...range, space: 'memory', kind: 'other', name }] : [];
  });
  return { ...machine, platform, system: { ...machine.system, ranges: [...kept, ...ram, ...ecam] } };
}

type Place = Pick<RootBus, 'domain' | 'bus'>;

function placesOf(roots: RootNode[], platform: Platform): Map<RootNode, Place> {
  const places = new Map<RootNode, Place>();
  const isFar = ({ bus }: RootNode) => bus.facts?.processor !== undefined;
  const homeOf = ({ bus }: RootNode) =>
    bridgeHolding(platform, bus) ??
    platform.bridges.find(({ segment }) => segment === bus.domain) ??
    platform.bridges[0];
  for (const [bridge, own] of groupBy(
    roots.filter((root) => !isFar(root)),
    homeOf,
  )) {
    if (!bridge) continue;
    own.sort((a, b) => a.bus.domain - b.bus.domain || a.bus.bus - b.bus.bus);
    busNumbersFor(own, bridge).forEach((bus, index) => places.set(own[index]!, { domain: bridge.segment, bus }));
  }
  // Another processor's hierarchy keeps a domain of its own.
  const taken = new Set([...places.values()].map(({ domain }) => domain));
  const foreign = platform.name === INPUT_PLATFORM ? [] : platform.bridges.map(({ segment }) => segment);
  const past = Math.max(...taken, ...foreign, ...roots.map(({ bus }) => bus.domain)) + 1;
  for (const root of roots.filter(isFar)) {
    const { domain, bus } = root.bus;
    places.set(root, { domain: taken.has(domain) || foreign.includes(domain) ? past + domain : domain, bus });
  }
  return places;
}

/** The numbers that the root buses had, if those leave each enough; otherwise they follow one another closely. */
function busNumbersFor(roots: RootNode[], { segment, firstBus, lastBus }: PlatformBridge): number[] {
  const needs = roots.map((root) => descendantsOf(root).reduce((sum, node) => sum + busesTakenBy(node), 1));
  const old = roots.map(({ bus }) => bus.bus);
  const suits = ({ bus }: RootNode, index: number) =>
    bus.domain === segment && bus.bus + needs[index]! <= (old[index + 1] ?? lastBus + 1);
  if (old[0] === firstBus && roots.every(suits)) return old;
  const numbers = [firstBus];
  const count = Math.min(roots.length, lastBus - firstBus + 1);
  for (let index = 1; index < count; index++)
    numbers.push(Math.min(numbers.at(-1)! + needs[index - 1]!, lastBus + 1 - (count - index)));
  return numbers;
}

function busesTakenBy({ fn, address }: FunctionNode): number {
  if (isBridge(fn)) return 1;
  const block = capabilityBlock(fn, sriov);
  const [total, offset = 0, stride = 0] = [vfCounts.total, vfRouting.offset, vfRouting.stride].map((field) =>
    block?.read(field),
  );
  return total ? ((routingId(address) & 0xff) + offset + stride * (total - 1)) >> 8 : 0;
}
