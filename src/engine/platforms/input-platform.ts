/** The platform as far as an input describes it. */
import { bridgeHolding, ECAM_BUS_SIZE, INPUT_PLATFORM } from '../../emulator/platforms/host-bridges';
import { hostBridge } from '../../emulator/platforms/parts';
import type { Machine, RootBus } from '../../pci/machine';
import { larger } from '../../pci/numbers';
import type { Platform, PlatformBridge } from '../../pci/platform';
import { compareRanges, sizeOf, type Range } from '../../pci/range';
import type { RootNode } from '../../pci/tree';
import { classOf, idsOf, isBridge } from '../../registers/identity';
import { aperturesOf } from '../apertures';
import { cached, type OpenMachine } from '../open-machine';
import { busRangeOf } from './root-buses';

/** The platform that the machine was moved to, or else the one that its input describes. */
export const platformOf = cached((open): Platform => {
  const { platform } = open.machine;
  // The far side of a non-transparent bridge has a processor of its own, which does not move.
  const bridges = open.tree.roots
    .filter(({ bus }) => !bridgeHolding(platform, bus))
    .map((root) => describedBridge(open, root));
  if (platform) return bridges.length === 0 ? platform : { ...platform, bridges: [...platform.bridges, ...bridges] };
  const ram = joined(open.machine.system?.ranges?.filter(({ kind }) => kind === 'ram') ?? []);
  return { name: INPUT_PLATFORM, title: 'As the input describes it', hasPorts: isX86(open), ram, bridges };
});

function describedBridge(open: OpenMachine, root: RootNode): PlatformBridge {
  const { domain, firstBus, lastBus } = busRangeOf(open.machine, root.bus);
  const ecam = ecamOf(open.machine, root.bus);
  const apertures = aperturesOf(open)
    .get(root)!
    .map(({ space, base, limit, prefetchable, isInferred, cpuBase = base }) => ({
      ...{ space, base, limit, cpuBase },
      ...(prefetchable && { prefetchable }),
      ...(isInferred && { isInferred }),
    }));
  return hostBridge({ segment: domain, firstBus, lastBus, apertures, ...(ecam !== undefined && { ecam }) });
}

/** Domains from 10000 up are Intel VMD's, whose configuration space is a BAR. */
const isSegment = ({ domain, facts }: RootBus) => domain <= 0xffff && facts?.processor === undefined;

function ecamOf(machine: Machine, root: RootBus): bigint | undefined {
  const ranges = machine.system?.ranges?.filter(({ name }) => /ECAM|MMCONFIG/.test(name)) ?? [];
  for (const { name, base } of ranges) {
    const [segment, first, last] = (/([0-9a-f]{4}) \[bus (\w\w)-(\w\w)\]/.exec(name) ?? [])
      .slice(1)
      .map((part) => parseInt(part, 16));
    if (segment === root.domain && first! <= root.bus && root.bus <= last!)
      return base - BigInt(first!) * ECAM_BUS_SIZE;
  }
  // A range that does not name its segment can be placed only if there is one of each.
  const [only, another] = joined(ranges);
  const roots = machine.roots.filter(isSegment);
  if (!only || another || !isSegment(root) || roots.some(({ domain }) => domain !== root.domain)) return undefined;
  if (ranges.some(({ name }) => name.includes('[bus'))) return undefined;
  const buses = Number(sizeOf(only) / ECAM_BUS_SIZE);
  if (buses >= 0x100 || roots.some(({ bus }) => bus === 0)) return root.bus < buses ? only.base : undefined;
  return undefined;
}

function joined(ranges: Range[]): Range[] {
  const runs: Range[] = [];
  for (const { base, limit } of ranges.toSorted(compareRanges)) {
    const last = runs.at(-1);
    if (last && base <= last.limit + 1n) last.limit = larger(last.limit, limit);
    else runs.push({ base, limit });
  }
  return runs;
}

const ISA_BRIDGE_CLASS = 0x0601;
const HOST_BRIDGE_CLASS = 0x0600;
/** Intel, AMD, Hygon, Zhaoxin and VIA. */
const X86_VENDORS = new Set([0x8086, 0x1022, 0x1d94, 0x1d17, 0x1106]);
/** Seattle is AMD's one Arm processor. */
const SEATTLE_HOST_BRIDGE = 0x1a00;

/** An input that gives no sign either way is taken to be from a PC. */
function isX86({ machine, tree }: OpenMachine): boolean {
  const onRoots = machine.roots.filter(({ detached }) => !detached).flatMap(({ functions }) => functions);
  const release = machine.system?.kernelRelease ?? '';
  if (/x86_64|amd64|i686/.test(release)) return true;
  if (/aarch64|arm64|rpi|riscv|ppc64|s390/.test(release)) return false;
  if (tree.nodes.some(({ fn }) => fn.facts.deviceTreeNode !== undefined)) return false;
  if (onRoots.some((fn) => classOf(fn) === ISA_BRIDGE_CLASS)) return true;
  const apertures = machine.roots.flatMap(({ facts }) => facts?.apertures ?? []);
  if (apertures.some(({ base, busBase = base }) => busBase !== base)) return false;
  // A host bridge is the processor's own, where another bridge may be anybody's chip.
  const hosts = onRoots.filter((fn) => classOf(fn) === HOST_BRIDGE_CLASS);
  const bridges = (hosts.length > 0 ? hosts : onRoots.filter(isBridge))
    .map(idsOf)
    .filter(({ vendor }) => vendor !== undefined);
  if (bridges.some(({ vendor, device }) => vendor === 0x1022 && device === SEATTLE_HOST_BRIDGE)) return false;
  return bridges.length === 0 || bridges.some(({ vendor }) => X86_VENDORS.has(vendor!));
}
