/** Resets a copy of the machine, and runs an allocator on it through the emulator. */
import { Emulator } from '../emulator/emulator';
import { INPUT_PLATFORM } from '../emulator/platforms/host-bridges';
import { resetMachine } from '../emulator/reset';
import type { Demand, EarlierPlaces, HostBridge, Unassigned } from '../firmware/allocator';
import type { Journal } from '../firmware/firmware';
import { tight } from '../firmware/tight';
import { formatAddress, shortAddress, type Address } from '../pci/address';
import type { FirmwareName } from '../pci/boot-settings';
import { groupBy } from '../pci/grouping';
import { FIRST_VF_BAR_INDEX, mapMachine, type Machine, type PciFunction } from '../pci/machine';
import { counted } from '../pci/numbers';
import { BEST_COMMAND, InputError } from '../pci/problems';
import type { Checkpoint } from '../pci/task';
import { treeOf, type FunctionNode } from '../pci/tree';
import { barsOf, vfBarsOf } from '../registers/bars';
import { busesOf } from '../registers/identity';
import { virtualFunctionsIn } from '../registers/virtual-functions';
import { rangeInUse, windowsOf } from '../registers/windows';
import { aperturesOf } from './apertures';
import { withMachine, type OpenMachine } from './open-machine';
import { hostBridgesOf } from './platforms/root-buses';
import { resourcesOf, type Resource } from './resources';
import { sizeBoundsOf } from './size-bounds';

export type AllocatorName = FirmwareName;

const FIRMWARES = {
  edk2: async () => (await import('../firmware/edk2')).edk2,
  seabios: async () => (await import('../firmware/seabios')).seabios,
  linux: async () => (await import('../firmware/linux')).linux,
};

export interface Reallocation {
  after: OpenMachine;
  halted?: string;
  unassigned: Unassigned[];
  demands: { host: HostBridge; demands: Demand[] }[];
  /** What was inferred or left out. */
  notes: string[];
}

/** Why the input cannot be allocated, if it cannot. */
export function obstacleToAllocation(open: OpenMachine): string | undefined {
  const bars = resourcesOf(open).filter(({ bar }) => bar);
  if (bars.length === 0) return 'This input shows no BARs';
  if (!open.tree.nodes.some(({ fn }) => fn.facts.bars?.some(({ size }) => size !== undefined)))
    return 'This input gives no BAR sizes, which a hex dump cannot hold';
  const opaque = open.tree.nodes.find(({ fn }) => busesOf(fn) && busesOf(fn)!.secondary === undefined);
  return opaque && `This input does not say which buses lie behind ${shortAddress(opaque.address)}`;
}

export async function reallocate(
  open: OpenMachine,
  allocator: AllocatorName,
  checkpoint: Checkpoint,
): Promise<Reallocation> {
  const obstacle = obstacleToAllocation(open);
  if (obstacle) throw new InputError(`${obstacle}. Run \`${BEST_COMMAND}\` on the machine, and add that file.`);
  return reallocateWithBounds(open, allocator, checkpoint, sizeBoundsOf(open));
}

/** Needs no BAR size at all. `sizeBounds` may be those of a larger machine that `open` was cut from. */
export async function reallocateWithBounds(
  open: OpenMachine,
  allocator: AllocatorName,
  checkpoint: Checkpoint,
  sizeBounds: ReadonlyMap<Resource, bigint>,
): Promise<Reallocation & { bounded: Resource[]; unsized: Resource[] }> {
  const virtual = virtualFunctionsIn(open.tree);
  const stranded = open.tree.nodes.filter((node) => node.fn.busOffset && !virtual.has(node));
  const bounds = groupBy(sizeBounds, ([resource]) => resource.node.fn.config);
  const boundOf = (fn: PciFunction, index: number) =>
    bounds.get(fn.config)?.find(([resource]) => resource.bar!.index === index)?.[1];
  const reset = resetMachine(open.machine, (fn, bar) => bar.size ?? boundOf(fn, bar.index));
  const machine = without(reset, stranded);

  const emulator = new Emulator(machine);
  const earlier = earlierPlacesIn(open, emulator);
  const unassigned: Unassigned[] = [];
  const demands: Reallocation['demands'] = [];
  const hosts = hostBridgesOf(open);
  const journal: Journal = { step: () => undefined, padding: () => undefined };
  const board = { hosts, platform: open.machine.platform, settings: open.machine.boot ?? {} };
  const boot = allocator === 'tight' ? undefined : (await FIRMWARES[allocator]()).run(emulator, board, journal);
  unassigned.push(...(boot?.unassigned ?? []));
  for (const [index, host] of boot ? [] : hosts.entries()) {
    await checkpoint(index / hosts.length);
    // Places on another platform, or under other rules, are owed to nobody.
    const isAsBefore =
      (open.machine.platform?.name ?? INPUT_PLATFORM) === INPUT_PLATFORM && !host.separatesPrefetchable;
    const onDemands = (each: Demand[]) => demands.push({ host, demands: each });
    for (const each of tight(emulator, { ...host, onDemands, ...(isAsBefore && { earlier }) })) unassigned.push(each);
  }

  // A function that no configuration cycle reaches has no address to be shown at.
  const unreachable = treeOf(machine).nodes.filter(({ address, fn }) => emulator.functionAt(address) !== fn);
  const after = withMachine({ ...open, warnings: [] }, without(machine, unreachable));
  const cutOff = unreachable.map(({ id }) => open.tree.byId.get(id)!);
  for (const physical of new Set(cutOff.map((node) => virtual.get(node)?.physical))) {
    const address = physical && after.tree.byId.get(physical.id)?.address;
    const reason = 'No bus number is left for its virtual functions.';
    if (address) unassigned.push({ address, resource: 'bus', size: undefined, reason });
  }
  for (const [node, { physical, index }] of virtual)
    placeVirtualFunction(after.tree.byId.get(node.id), after.tree.byId.get(physical.id), index);
  const sizeless = resourcesOf(open).filter(({ bar }) => bar && bar.size === undefined);
  const isBounded = ({ node, bar }: Resource) => boundOf(node.fn, bar!.index) !== undefined;
  const guesses = { bounded: sizeless.filter(isBounded), unsized: sizeless.filter((each) => !isBounded(each)) };
  return {
    after,
    halted: boot?.halted,
    unassigned,
    demands,
    ...guesses,
    notes: notesOn(open, guesses, stranded, cutOff),
  };
}

/** Nodes are matched by their place in the tree, so they may come from another copy of the machine. */
function without(machine: Machine, nodes: FunctionNode[]): Machine {
  if (nodes.length === 0) return machine;
  const { byId } = treeOf(machine);
  const unwanted = new Set(nodes.map(({ id }) => byId.get(id)?.fn));
  return mapMachine(machine, (fn) => (unwanted.has(fn) ? undefined : fn));
}

function earlierPlacesIn(open: OpenMachine, emulator: Emulator): (address: Address) => EarlierPlaces | undefined {
  const originals = new Map(treeOf(emulator.machine).nodes.map(({ id, fn }) => [fn, open.tree.byId.get(id)?.fn]));
  return (address) => {
    const fn = emulator.functionAt(address);
    const original = fn && originals.get(fn);
    return (
      original && {
        bars: [...barsOf(original), ...vfBarsOf(original)],
        windows: windowsOf(original).map((window) => ({ kind: window.kind, range: rangeInUse(window) })),
      }
    );
  };
}

/** A virtual function's BARs are slices of its physical function's SR-IOV BARs. */
function placeVirtualFunction(
  node: FunctionNode | undefined,
  physical: FunctionNode | undefined,
  number: number,
): void {
  if (!node || !physical) return;
  node.fn.config.forget(0x10, 0x28);
  node.fn.facts.bars = vfBarsOf(physical.fn).map(({ index, kind, prefetchable, base, size }) => ({
    index: index - FIRST_VF_BAR_INDEX,
    kind,
    prefetchable,
    base: base === undefined || size === undefined ? undefined : base + BigInt(number) * size,
    size,
    origin: 'virtual',
  }));
}

function notesOn(
  open: OpenMachine,
  { bounded, unsized }: Record<'bounded' | 'unsized', Resource[]>,
  stranded: FunctionNode[],
  cutOff: FunctionNode[],
): string[] {
  const first = ({ node, title }: Resource) => `first ${shortAddress(node.address)} ${title}`;
  const whereSizesAre = '`cat /sys/bus/pci/devices/ADDRESS/resource` shows their sizes.';
  return [
    [...aperturesOf(open).values()].flat().some(({ isInferred }) => isInferred) &&
      'Where the input gives no apertures, they are inferred from what is assigned on each root bus. The real ones may be larger; `sudo dmesg` gives them.',
    bounded.length > 0 &&
      `The input gives no size for ${counted(bounded.length, 'BAR')} (${first(bounded[0]!)}), so each gets the most that its old place allows. ${whereSizesAre}`,
    unsized.length > 0 &&
      `Nothing bounds the size of ${counted(unsized.length, 'BAR')} (${first(unsized[0]!)}), so no room is kept there. ${whereSizesAre}`,
    stranded.length > 0 &&
      `The bridge above ${formatAddress(stranded[0]!.address)} is missing from the input, so that branch is left out.`,
    cutOff.length > 0 &&
      `No bus number is left for ${counted(cutOff.length, 'function')} (first ${shortAddress(cutOff[0]!.address)} in the input), so the result does not show them.`,
  ].filter((note) => note !== false);
}
