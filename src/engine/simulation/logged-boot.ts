/** Works out from a kernel log what firmware had set, what came after the boot, and what went wrong. */
import type { Inheritance, UnseenContents } from '../../firmware/linux/inheritance';
import type { BootSettings } from '../../pci/boot-settings';
import { ROM_INDEX, WINDOW_KINDS, type StatedFailure, type WindowKind } from '../../pci/machine';
import { floorPowerOfTwo, isPowerOfTwo, larger, smaller } from '../../pci/numbers';
import { rangeAt, sizeOf } from '../../pci/range';
import type { FunctionNode } from '../../pci/tree';
import { barsOf, resourceName, totalVfsOf, vfBarsOf } from '../../registers/bars';
import { busesOf, isBridge } from '../../registers/identity';
import { rangeInUse, windowsOf } from '../../registers/windows';
import { cached } from '../open-machine';
import { platformOf } from '../platforms/input-platform';
import { functionLogOf, type FunctionLog, type LoggedRequest } from './logged-requests';
import { MIB } from './remedy';
import { settingsOf } from './settings';

export interface LoggedFunction extends Inheritance {
  node: FunctionNode;
  /** Where things lie when the log ends. `places` has only those that firmware chose. */
  finalPlaces: Inheritance['places'];
  /** The size that a driver asked for in vain, before it went back to a smaller one. */
  refusedSize?: bigint;
  troubles: StatedFailure[];
  /** The hot-plug room that it asked for with nothing behind it. */
  spare: Partial<Record<WindowKind, bigint>>;
}

/** By function id, parents first. */
export const loggedBootOf = cached((open): Map<string, LoggedFunction> => {
  const isPc = platformOf(open).hasPorts;
  const settings = settingsOf(open.machine);
  const functions = new Map<string, LoggedFunction>();
  const visit = (node: FunctionNode, above: FunctionLog | undefined, isBehindLatecomer: boolean) => {
    const log = functionLogOf(node);
    const arrival = arrivalOf(log, above, isBehindLatecomer || (!above && !isPc));
    const isLate = isBehindLatecomer || !!arrival;
    const isEmpty =
      isBridge(node.fn) && node.children.length === 0 && log.timesFound > 0 && asksOnlyForSpare(log.requests, settings);
    const { finalPlaces, places } = placesOf(node, log.requests, isPc);
    const { resize, refusedSize } = resizeOf(node, log.requests);
    const spare = isEmpty ? spareRoomOf(log.requests, isLate) : {};
    const hasAsked = log.requests.some(({ event, resource }) => typeof resource === 'string' && event !== 'found');
    const isHotplug = log.tookCard || (isEmpty && hasAsked);
    const { secondary, subordinate = secondary } = busesOf(node.fn) ?? {};
    const failures = node.fn.facts.failures ?? [];
    const hasBuses = secondary !== undefined && !failures.some(({ resource }) => resource === 'bus');
    functions.set(node.id, {
      node,
      buses: hasBuses ? { secondary, subordinate: Math.max(secondary, subordinate!) } : undefined,
      places: isLate ? [] : places,
      finalPlaces,
      unseen: isEmpty ? [] : unseenBehind(node, log.requests),
      isHotplug,
      arrival,
      resize,
      refusedSize,
      spare,
      troubles: [
        ...failures,
        ...stuntedWindowsOf(log.requests, finalPlaces),
        ...(refusedSize ? [{ resource: resourceName(resize!.index), size: refusedSize }] : []),
      ],
    });
    for (const child of node.children) visit(child, log, isLate);
  };
  for (const root of open.tree.roots) for (const node of root.children) visit(node, undefined, false);
  return functions;
});

function arrivalOf(own: FunctionLog, above: FunctionLog | undefined, ignoresRescan: boolean): Inheritance['arrival'] {
  const firstAttempt = own.requests.findIndex(({ event }) => event !== 'found');
  const cameSetUp = own.requests.slice(0, firstAttempt < 0 ? undefined : firstAttempt).some(({ base }) => base);
  if (cameSetUp && own.timesFound < 2) return undefined;
  if (above?.tookCard) return 'hot-add';
  return !ignoresRescan && (own.timesFound > 1 || above?.wasSetUpAgain) ? 'rescan' : undefined;
}

function placesOf({ fn }: FunctionNode, requests: LoggedRequest[], isPc: boolean) {
  const isKernels = (base: bigint, isIo: boolean) =>
    requests.find((each) => each.base === base && (each.space === 'io') === isIo)?.event === 'assigned';
  const bars = [...barsOf(fn), ...vfBarsOf(fn)].flatMap(({ index, kind, base, kernelBase, size = 1n }) => {
    if (base === undefined) return [];
    const range = rangeAt(base, size * BigInt(index > ROM_INDEX ? (totalVfsOf(fn) ?? 1) : 1));
    return [{ resource: index, range, isKernels: isKernels(kernelBase ?? base, kind === 'io') }];
  });
  const windows = windowsOf(fn).flatMap((window) => {
    const range = rangeInUse(window);
    const base = window.kernelRange?.base ?? range?.base;
    return range ? [{ resource: window.kind, range, isKernels: isKernels(base!, window.kind === 'io') }] : [];
  });
  // The kernel may have moved or lost a window since. A log gives CPU addresses, which only on a PC are the bus's.
  const original = (isPc ? WINDOW_KINDS : []).flatMap((kind) => {
    const [first, second] = requests.filter(({ resource }) => resource === kind);
    const isValid = first?.event === 'found' && second?.event !== 'rejected';
    return isValid && first.base && first.size ? [{ resource: kind, range: rangeAt(first.base, first.size) }] : [];
  });
  const finalPlaces = [...bars, ...windows];
  return { finalPlaces, places: [...original, ...finalPlaces.filter((place) => !place.isKernels)] };
}

function resizeOf({ fn }: FunctionNode, requests: LoggedRequest[]): Pick<LoggedFunction, 'resize' | 'refusedSize'> {
  for (const { index, size, prefetchable } of barsOf(fn)) {
    const sizes = requests.flatMap((each) => (each.resource === index && each.size ? [each.size] : []));
    if (!size || !prefetchable || !sizes.every(isPowerOfTwo)) continue;
    const [from, wanted] = [smaller(sizes[0] ?? size, size), sizes.reduce(larger, size)];
    const wasRefused = wanted > size && requests.some((each) => each.size === wanted && each.event === 'failed');
    if (wasRefused || from < size) return { resize: { index, from }, ...(wasRefused && { refusedSize: wanted }) };
  }
  return {};
}

/** Windows that the kernel placed, but could not grow by their optional part. */
function stuntedWindowsOf(requests: LoggedRequest[], places: Inheritance['places']): StatedFailure[] {
  return places.flatMap(({ resource, range }) => {
    const last = requests.findLast((each) => each.resource === resource && each.event !== 'found');
    return typeof resource === 'string' && last?.event === 'stunted' && last.size === sizeOf(range)
      ? [{ resource }]
      : [];
  });
}

/** A filter may have dropped the devices behind a bridge, so a request that hot-plug room cannot explain is theirs. */
function asksOnlyForSpare(requests: LoggedRequest[], settings: BootSettings): boolean {
  return WINDOW_KINDS.every((kind) => {
    const own = requests.filter(({ resource }) => resource === kind);
    const sized = own.find(({ event }) => event === 'sized');
    const room = larger(settings[ROOM_SETTINGS[kind]] ?? 0n, kind === 'io' ? IO_STEP : 2n * MIB);
    return sized ? !sized.size : own.every(({ event, size = 0n }) => event !== 'failed' || size <= room);
  });
}

/** After a hot-add a window's size is its share of the port's, and only the sizing line tells the setting. */
function spareRoomOf(requests: LoggedRequest[], isLate: boolean): LoggedFunction['spare'] {
  const rooms = WINDOW_KINDS.map((kind) => {
    const own = requests.filter(({ resource }) => resource === kind);
    const asked = isLate ? undefined : own.find(({ event }) => event === 'failed')?.size;
    return [kind, own.find(({ optional }) => optional)?.optional ?? asked] as const;
  });
  return Object.fromEntries(rooms);
}

/** A filter often drops the BAR lines and leaves those of windows. */
function unseenBehind({ fn, children }: FunctionNode, requests: LoggedRequest[]): UnseenContents[] {
  const showsAll = children.length > 0 && children.every((child) => barsOf(child.fn).some(({ size }) => size));
  if (!isBridge(fn) || showsAll || children.some((child) => isBridge(child.fn))) return [];
  return WINDOW_KINDS.flatMap((kind) => {
    const own = requests.filter(({ resource, event }) => resource === kind && event !== 'rejected');
    const last = own.findLast(({ event }) => event === 'sized') ?? own.findLast(({ event }) => event !== 'found');
    if (!last?.size) return [];
    const { size, optional = 0n, alignment = floorPowerOfTwo(size) } = last;
    return [{ kind, size, optional, alignment: floorPowerOfTwo(larger(alignment, 1n)) }];
  });
}

const ROOM_SETTINGS = {
  io: 'hotplugIoSize',
  memory: 'hotplugMemorySize',
  prefetchable: 'hotplugPrefetchableSize',
} as const;
/** Any `hpiosize` up to this gives the same window. */
const IO_STEP = 0x1000n;

/** The room that empty ports ask for gives away the `pci=` options of a log without its command line. */
export function impliedSettingsOf(functions: Map<string, LoggedFunction>): BootSettings {
  const settings: BootSettings = {};
  for (const { spare } of functions.values())
    for (const kind of WINDOW_KINDS) {
      const [field, room] = [ROOM_SETTINGS[kind], spare[kind]];
      if (room && room > IO_STEP) settings[field] = smaller(room, settings[field] ?? room);
    }
  return settings;
}
