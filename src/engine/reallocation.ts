/** Resets a copy of the machine, and runs an allocator on it through the emulator. */
import { Emulator } from '../emulator/emulator';
import { INPUT_PLATFORM } from '../emulator/platforms/host-bridges';
import { resetMachine } from '../emulator/reset';
import type { Aperture, Demand, EarlierPlaces, HostBridge, Unassigned } from '../firmware/allocator';
import type { Conflict, Firmware } from '../firmware/firmware';
import type { Inheritance } from '../firmware/linux/inheritance';
import type { Shortfall } from '../firmware/linux/shortfalls';
import { tight } from '../firmware/tight';
import { noWorseThanOthers } from '../firmware/tight/other-layouts';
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
import { withChosenApertures } from './simulation/chosen-apertures';
import { record, type BootStep, type Padding } from './simulation/recording';
import { settingsOf } from './simulation/settings';
import { sizeBoundsOf } from './size-bounds';

export type AllocatorName = FirmwareName;

const FIRMWARES = {
  edk2: async () => (await import('../firmware/edk2')).edk2,
  seabios: async () => (await import('../firmware/seabios')).seabios,
  linux: async () => (await import('../firmware/linux')).linux,
};

export interface Reallocation {
  after: OpenMachine;
  /** "SeaBIOS 1.16.2". */
  title: string;
  halted?: string;
  conflicts: Conflict[];
  steps: BootStep[];
  paddings: Padding[];
  /** The machine once that many of the steps are done. */
  afterSteps(count: number): OpenMachine;
  unassigned: Unassigned[];
  /** Only from Linux in a layout that it inherits. */
  shortfalls: Shortfall[];
  demands: { host: HostBridge; demands: Demand[] }[];
  /** What was inferred or left out. */
  notes: string[];
}

/** What Linux starts from, if not from nothing. */
export interface InheritedStart {
  /** By function id. */
  inheritance: ReadonlyMap<string, Inheritance>;
  /** In place of the I/O apertures. */
  ports?: Aperture;
}

/** Why the input cannot be allocated, if it cannot. */
export function obstacleToAllocation(open: OpenMachine): string | undefined {
  if (open.machine.boot?.isSynthetic) return undefined;
  const bars = resourcesOf(open).filter(({ bar }) => bar);
  if (bars.length === 0) return 'This input shows no BARs';
  if (!open.tree.nodes.some(({ fn }) => fn.facts.bars?.some(({ size }) => size !== undefined)))
    return 'This input gives no BAR sizes, which a hex dump cannot hold';
  return obstacleInTree(open);
}

const lacksBusNumbers = ({ fn }: FunctionNode) => !!busesOf(fn) && busesOf(fn)!.secondary === undefined;

/** A bridge that a log gives no numbers counts as empty, unless a bus with no known bridge could be behind it. */
export function obstacleInTree({ tree }: OpenMachine): string | undefined {
  const mayLeadSomewhere = ({ fn, address }: FunctionNode) =>
    !fn.facts.log ||
    tree.roots.some(({ bus }) => bus.detached && bus.domain === address.domain && bus.bus > address.bus);
  const opaque = tree.nodes.find((node) => lacksBusNumbers(node) && mayLeadSomewhere(node));
  return opaque && `This input does not say which buses lie behind ${shortAddress(opaque.address)}`;
}

export function refuseUnlessAllocatable(open: OpenMachine): void {
  const obstacle = obstacleToAllocation(open);
  if (obstacle) throw new InputError(`${obstacle}. Run \`${BEST_COMMAND}\` on the machine, and add that file.`);
}

export async function reallocate(
  open: OpenMachine,
  allocator: AllocatorName,
  checkpoint: Checkpoint,
): Promise<Reallocation> {
  refuseUnlessAllocatable(open);
  return reallocateWithBounds(open, allocator, checkpoint, sizeBoundsOf(open));
}

/** Needs no BAR size at all. `sizeBounds` may be those of a larger machine that `open` was cut from. */
export async function reallocateWithBounds(
  open: OpenMachine,
  allocator: AllocatorName,
  checkpoint: Checkpoint,
  sizeBounds: ReadonlyMap<Resource, bigint>,
  start?: InheritedStart,
): Promise<Reallocation & { bounded: Resource[]; unsized: Resource[] }> {
  const run = (name: AllocatorName, borrowed?: OpenMachine) =>
    runOnce(open, name, checkpoint, sizeBounds, borrowed, start);
  const result = await run(allocator);
  return allocator === 'tight' ? noWorseThanOthers(result, run, ({ after }) => run('tight', after)) : result;
}

/** `borrowed` is the machine as another firmware laid it out, which `tight` may fall back on. */
async function runOnce(
  open: OpenMachine,
  allocator: AllocatorName,
  checkpoint: Checkpoint,
  sizeBounds: ReadonlyMap<Resource, bigint>,
  borrowed: OpenMachine | undefined,
  start: InheritedStart | undefined,
): Promise<Reallocation & { bounded: Resource[]; unsized: Resource[] }> {
  const virtual = virtualFunctionsIn(open.tree);
  const stranded = open.tree.nodes.filter((node) => node.fn.busOffset && !virtual.has(node));
  const bounds = groupBy(sizeBounds, ([resource]) => resource.node.fn.config);
  const boundOf = (fn: PciFunction, index: number) =>
    bounds.get(fn.config)?.find(([resource]) => resource.bar!.index === index)?.[1];
  const resetCopy = () =>
    without(
      resetMachine(open.machine, (fn, bar) => bar.size ?? boundOf(fn, bar.index)),
      stranded,
    );

  const emulator = new Emulator(resetCopy());
  const { access, journal, paddings, finish, idAt } = record(emulator);
  const unassigned: Unassigned[] = [];
  const demands: Reallocation['demands'] = [];
  const earlier = earlierPlacesIn(borrowed ?? open, emulator);
  const isOwnPlatform = (open.machine.platform?.name ?? INPUT_PLATFORM) === INPUT_PLATFORM;
  const hosts = hostBridgesOf(open).map((host): HostBridge => ({
    ...host,
    ...(start?.ports && { apertures: [start.ports, ...host.apertures.filter(({ space }) => space !== 'io')] }),
    onDemands: (each) => demands.push({ host, demands: each }),
    // Places on another platform, or under other rules, are owed to nobody.
    ...((borrowed || isOwnPlatform) && !host.separatesPrefetchable && { earlier }),
  }));
  const firmware: Firmware | undefined = allocator === 'tight' ? undefined : await FIRMWARES[allocator]();
  const board = { hosts, platform: open.machine.platform, settings: settingsOf(open.machine) };
  const inheritanceAt = (address: Address) => start?.inheritance.get(idAt(address) ?? '');
  const replayed = start && (await FIRMWARES.linux()).run(access, board, journal, inheritanceAt);
  const boot = replayed ?? firmware?.run(access, board, journal);
  for (const each of boot?.unassigned ?? []) unassigned.push(each);
  for (const [index, host] of boot ? [] : hosts.entries()) {
    await checkpoint(index / hosts.length);
    for (const each of tight(access, host)) unassigned.push(each);
  }
  const steps = finish();

  // A function that no configuration cycle reaches has no address to be shown at, unless one behind it is reached.
  const unreachableIn = (each: Emulator) => {
    const isLost = (node: FunctionNode): boolean =>
      each.functionAt(node.address) !== node.fn && node.children.every(isLost);
    return each.tree.nodes.filter(isLost);
  };
  const shown = (each: Emulator, lost = unreachableIn(each)) =>
    withMachine({ ...open, warnings: [] }, withChosenApertures(without(each.machine, lost), boot?.apertures));
  const afterSteps = (count: number) => {
    const replay = new Emulator(resetCopy());
    for (const { writes } of steps.slice(0, count))
      for (const { address, offset, size, value } of writes) replay.write(address, offset, size, value);
    return shown(replay);
  };
  const unreachable = unreachableIn(emulator);
  const after = shown(emulator, unreachable);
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
    title: firmware?.title ?? 'tight',
    halted: boot?.halted,
    conflicts: boot?.conflicts ?? [],
    steps,
    paddings,
    afterSteps,
    unassigned,
    shortfalls: replayed?.shortfalls ?? [],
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
  const { nodes } = emulator.tree;
  let originals: Map<PciFunction, PciFunction | undefined> | undefined;
  return (address) => {
    originals ??= new Map(nodes.map(({ id, fn }) => [fn, open.tree.byId.get(id)?.fn]));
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
  const unnumbered = open.tree.nodes.find(lacksBusNumbers);
  return [
    [...aperturesOf(open).values()].flat().some(({ isInferred }) => isInferred) &&
      'Where the input gives no apertures, they are inferred from what is assigned on each root bus. The real ones may be larger; `sudo dmesg` gives them.',
    bounded.length > 0 &&
      `The input gives no size for ${counted(bounded.length, 'BAR')} (${first(bounded[0]!)}), so each gets the most that its old place allows. ${whereSizesAre}`,
    unsized.length > 0 &&
      `Nothing bounds the size of ${counted(unsized.length, 'BAR')} (${first(unsized[0]!)}), so no room is kept there. ${whereSizesAre}`,
    !!unnumbered &&
      `The log gives no bus numbers for ${shortAddress(unnumbered.address)} and shows nothing behind it, so it counts as empty.`,
    stranded.length > 0 &&
      `The bridge above ${formatAddress(stranded[0]!.address)} is missing from the input, so that branch is left out.`,
    cutOff.length > 0 &&
      `No bus number is left for ${counted(cutOff.length, 'function')} (first ${shortAddress(cutOff[0]!.address)} in the input), so the result does not show them.`,
  ].filter((note) => note !== false);
}
