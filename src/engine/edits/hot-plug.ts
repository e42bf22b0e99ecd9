/** Adds a device to a running machine as Linux does, within what its slot was given at boot. */
import { allBarsOf } from '../../emulator/bar-changes';
import { ROM_INDEX, WINDOW_KINDS, type PciFunction, type WindowKind } from '../../pci/machine';
import { alignDown, alignUp, compareBigints, formatSize, smaller } from '../../pci/numbers';
import { BEST_COMMAND, InputError } from '../../pci/problems';
import { FOUR_GIB, formatRange, rangeAt, sizeOf, type Range } from '../../pci/range';
import type { FunctionNode } from '../../pci/tree';
import { barTitle, totalVfsOf, type Bar } from '../../registers/bars';
import { command } from '../../registers/headers/common';
import { busesOf, isBridge } from '../../registers/identity';
import { express } from '../../registers/standard/express';
import { linkCapabilities, linkStatus } from '../../registers/standard/express/link';
import { slotStatus } from '../../registers/standard/express/slot';
import { withMachine, type OpenMachine } from '../open-machine';
import { WINDOW_TITLES } from '../resources';
import { writeBar } from './bars';
import { freeBusRuns, spillOf, writeBusNumbers } from './bus-numbers';
import { edit, editCapability } from './draft';
import { busShortage, spaceShortage, totalOf } from './shortage';
import {
  firstFit,
  freeRanges,
  hasWidePrefetchable,
  kernelSizeOf,
  openAsKernelWould,
  stepOf,
  windowOf,
  withoutAll,
  writeWindow,
} from './slot-space';
import { hotPlugKindOf, isLink, isRoot, titleOf, type Holder } from './slots';
import { attach, type Slot } from './structure';

type FreeSpace = Record<WindowKind, Range[]>;

interface Request {
  bar: Bar;
  size: bigint;
  /** The window that it belongs in. */
  kind: WindowKind;
}

export function hotPlugSlot(open: OpenMachine, holder: Holder, coldCommand: string): FunctionNode {
  const instead = `or use \`${coldCommand}\`, which needs a reboot`;
  if (isRoot(holder)) throw new InputError(`Nothing on a root bus is hot-pluggable. Use a root port, ${instead}.`);
  if (!hotPlugKindOf(open, holder))
    throw new InputError(
      `${titleOf(holder)} shows neither a hot-plug slot nor an SHPC. Use a port or bridge that has one, ${instead}.`,
    );
  return holder;
}

/** Shows in a port's registers whether a card is there. */
export function showPresence(holder: Holder): void {
  if (isRoot(holder) || !isLink(holder)) return;
  const block = editCapability(holder.fn, express);
  const isPresent = holder.fn.children.length > 0 ? 1 : 0;
  if (block?.read(slotStatus.present) !== undefined) block.set(slotStatus.present, isPresent);
  if (block?.isSet(linkCapabilities.activeReporting)) block.set(linkStatus.active, isPresent);
}

function requestsOf(fn: PciFunction, slot: FunctionNode): Request[] {
  // Linux keeps a 64-bit prefetchable window for 64-bit BARs.
  const mayPrefetch = (bar: Bar) => bar.prefetchable && (bar.kind === 'mem64' || !hasWidePrefetchable(slot.fn));
  return allBarsOf(fn)
    .filter(({ size, origin }) => size !== undefined && origin === undefined)
    .map((bar): Request => ({
      bar,
      size: bar.size! * BigInt(bar.index > ROM_INDEX ? (totalVfsOf(fn) ?? 0) : 1),
      kind: bar.kind === 'io' ? 'io' : mayPrefetch(bar) ? 'prefetchable' : 'memory',
    }))
    .filter(({ size }) => size > 0n)
    .sort((a, b) => compareBigints(b.bar.size!, a.bar.size!));
}

function place(requests: Request[], space: FreeSpace) {
  const free = { ...space };
  const placed = new Map<Request, Range>();
  for (const request of requests) {
    const { bar, size, kind } = request;
    for (const window of kind === 'prefetchable' ? ([kind, 'memory'] as const) : [kind]) {
      const range = firstFit(free[window], size, bar.size!, bar.kind === 'mem64' ? undefined : FOUR_GIB);
      if (!range) continue;
      placed.set(request, range);
      free[window] = withoutAll(free[window], [range]);
      break;
    }
  }
  return { placed, free, missing: requests.filter((request) => !placed.has(request)) };
}

/** A device works without its ROM and its VF BARs, so those give way. */
const isRequired = ({ bar }: Request) => bar.index < ROM_INDEX;

function placeWhatMatters(requests: Request[], space: FreeSpace) {
  const all = place(requests, space);
  if (!all.missing.some(isRequired)) return all;
  const required = place(requests.filter(isRequired), space);
  const optional = place(
    requests.filter((request) => !isRequired(request)),
    required.free,
  );
  return {
    placed: new Map([...required.placed, ...optional.placed]),
    free: optional.free,
    missing: [...required.missing, ...optional.missing],
  };
}

function largestWindowIn(free: Range[], kind: WindowKind, kept: bigint, most: bigint | undefined): Range | undefined {
  const step = stepOf(kind);
  return free
    .map(({ base, limit }) => {
      const start = alignUp(base, step);
      const size = alignDown(limit + 1n - kept, step) - start;
      return rangeAt(start, smaller(size, most ?? size));
    })
    .filter((range) => sizeOf(range) > 0n)
    .sort((a, b) => compareBigints(sizeOf(b), sizeOf(a)))[0];
}

/** A bridge alone on a link inherits all that its own BARs leave; on a shared bus it gets the kernel's default. */
function windowsForBridge(draft: OpenMachine, slot: FunctionNode, requests: Request[], space: FreeSpace) {
  const windows = new Map<WindowKind, Range>();
  const left = { ...space };
  for (const kind of WINDOW_KINDS) {
    const most = isLink(slot) ? undefined : kernelSizeOf(draft, kind);
    const own = totalOf(requests.filter((request) => request.kind === kind).map(({ size }) => size));
    const candidates = [
      largestWindowIn(left[kind], kind, own, most),
      largestWindowIn(place(requests, left).free[kind], kind, 0n, most),
    ];
    const range = candidates.find(
      (each) => each && !place(requests, { ...left, [kind]: withoutAll(left[kind], [each]) }).missing.some(isRequired),
    );
    if (!range) continue;
    windows.set(kind, range);
    left[kind] = withoutAll(left[kind], [range]);
  }
  return { windows, left };
}

/** Returns false if no bus number is spare. */
function numberBridge(slot: FunctionNode, fn: PciFunction): boolean {
  const { secondary, subordinate } = busesOf(slot.fn)!;
  if (subordinate === undefined)
    throw new InputError(
      `This input does not give the buses of ${titleOf(slot)}. Open the output of \`${BEST_COMMAND}\`.`,
    );
  const [run] = freeBusRuns(slot.fn.children, secondary! + spillOf(slot.fn.children) + 1, subordinate);
  if (run) writeBusNumbers(fn, { primary: secondary!, secondary: run[0], subordinate: isLink(slot) ? run[1] : run[0] });
  return run !== undefined;
}

/** Changes the draft, or throws what is short. Returns remarks. */
export function hotAdd(draft: OpenMachine, slot: FunctionNode, fn: PciFunction, wanted?: Slot): string[] {
  const notes = openAsKernelWould(draft, slot).map(
    (kind) =>
      `${WINDOW_TITLES[kind]} of ${titleOf(slot)}: firmware left it closed, and Linux opens ${formatRange(windowOf(slot.fn, kind)!)} while it boots.`,
  );
  const booted = withMachine(draft, draft.machine);
  const freeIn = (kind: WindowKind) => freeRanges(booted, booted.tree.byId.get(slot.id)!, kind);
  const space = { io: freeIn('io'), memory: freeIn('memory'), prefetchable: freeIn('prefetchable') };
  attach(draft, slot, [fn], wanted);

  const shortages = isBridge(fn) && !numberBridge(slot, fn) ? [busShortage(slot)] : [];
  const requests = requestsOf(fn, slot);
  const inherited = isBridge(fn) ? windowsForBridge(draft, slot, requests, space) : undefined;
  const { placed, missing } = placeWhatMatters(requests, inherited?.left ?? space);
  for (const kind of new Set(missing.filter(isRequired).map((request) => request.kind))) {
    const sizes = requests.filter((request) => request.kind === kind && isRequired(request)).map(({ size }) => size);
    shortages.push(spaceShortage(slot, kind, sizes, space[kind]));
  }
  if (shortages.length > 0) throw new InputError(shortages.join(' '));

  for (const [kind, range] of inherited?.windows ?? []) writeWindow(fn, kind, range);
  for (const [request, { base }] of placed) {
    writeBar(fn, request.bar, base);
    if (isRequired(request)) edit(fn).set(request.kind === 'io' ? command.io : command.memory, 1);
  }
  showPresence(slot);
  return [
    ...notes,
    ...missing.map(
      ({ bar, size }) =>
        `No room is left for its ${barTitle(bar.index)} (${formatSize(size)}), which it can start without.`,
    ),
  ];
}
