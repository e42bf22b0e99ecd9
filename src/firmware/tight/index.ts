/** pcilens's own allocator: every BAR and window aligned and nested, with no padding. docs/reallocation.md explains it. */
import { ROM_INDEX } from '../../pci/machine';
import { compareBigints, formatSize } from '../../pci/numbers';
import { FOUR_GIB, rangeAt, sizeOf, type Range } from '../../pci/range';
import { resourceName } from '../../registers/bars';
import { command } from '../../registers/headers/common';
import { windowValues } from '../../registers/windows';
import type { Allocator, HostBridge, Unassigned } from '../allocator';
import { enumerate, type FoundBar, type FoundFunction } from '../enumerate';
import { byDifficulty, FreeSpace, type Position } from './packing';
import { barsIn, requestsOf, type BarRequest, type Plan, type Request } from './requests';

interface Attempt {
  placed: Map<Request, Position>;
  failed: Request[];
}

/** Giving up BARs one at a time, and trying each again afterwards, repeats the whole layout; this bounds the repeats. */
const MAX_RETRIES = 64;

export const tight: Allocator = (access, host) => {
  const functions = enumerate(access, host);
  const dropped = new Map<FoundBar, BarRequest>();
  const attempt = () => bestAttempt(functions, host, new Set(dropped.keys()));

  let result = attempt();
  for (let round = 0; result.failed.length > 0; round++) {
    for (const request of result.failed) {
      const bars = barsIn(request).sort(byDispensability);
      for (const victim of round < MAX_RETRIES ? bars.slice(0, 1) : bars) dropped.set(victim.bar, victim);
    }
    result = attempt();
  }
  // A small BAR that was given up early may fit now that a large one has gone.
  for (const request of [...dropped.values()].sort(byDispensability).reverse().slice(0, MAX_RETRIES)) {
    dropped.delete(request.bar);
    const retried = attempt();
    if (retried.failed.length === 0) result = retried;
    else dropped.set(request.bar, request);
  }

  for (const [request, position] of result.placed) program(request, position);
  return [...withoutBusNumbers(functions, host), ...[...dropped.values()].map((request) => explain(request, host))];
};

/** ROMs go first, then SR-IOV BARs, since a device works without either; then the largest. */
function byDispensability(a: BarRequest, b: BarRequest): number {
  const rank = ({ bar }: BarRequest) => (bar.index === ROM_INDEX ? 0 : bar.index > ROM_INDEX ? 1 : 2);
  return rank(a) - rank(b) || compareBigints(b.size, a.size);
}

/** The first way of packing in which everything fits, or else the one that leaves the fewest bytes out. */
function bestAttempt(functions: FoundFunction[], host: HostBridge, dropped: Plan['dropped']): Attempt {
  const hasHighMemory = host.apertures.some(({ space, limit }) => space === 'memory' && limit >= FOUR_GIB);
  const missing = ({ failed }: Attempt) => failed.reduce((sum, { size }) => sum + size, 0n);
  let best: Attempt | undefined;
  for (const sharesWindows of [false, true]) {
    for (const style of ['mirror', 'upright'] as const) {
      const plan = { style, hasHighMemory, sharesWindows, dropped };
      const requests = functions.flatMap((fn) => requestsOf(fn, plan)).sort(byDifficulty);
      for (const fromTop of [false, true]) {
        const attempt = placeInApertures(requests, host, fromTop);
        if (attempt.failed.length === 0) return attempt;
        if (!best || missing(attempt) < missing(best)) best = attempt;
      }
    }
  }
  return best!;
}

const LOW_MEMORY: Range = { base: 1n, limit: FOUR_GIB - 1n };
const HIGH_MEMORY: Range = { base: FOUR_GIB, limit: (1n << 64n) - 1n };

/** Where a request may go, best first. Nothing goes at address 0, where a BAR reads as unassigned. */
function boundsFor({ kind, isWide }: Request): Range[] {
  if (kind === 'io') return [{ base: 1n, limit: isWide ? FOUR_GIB - 1n : 0xffffn }];
  if (!isWide) return [LOW_MEMORY];
  return kind === 'prefetchable' ? [HIGH_MEMORY, LOW_MEMORY] : [LOW_MEMORY, HIGH_MEMORY];
}

function placeInApertures(requests: Request[], host: HostBridge, fromTop: boolean): Attempt {
  const freeIn = (wanted: string) => new FreeSpace(host.apertures.filter(({ space }) => space === wanted));
  const [io, memory] = [freeIn('io'), freeIn('memory')];
  const placed = new Map<Request, Position>();
  const place = (request: Request, bounds: Range | undefined) => {
    const position = bounds && (request.kind === 'io' ? io : memory).take(request, 'mirror', bounds, fromTop);
    if (position) placed.set(request, position);
    return position !== undefined;
  };
  // On the second try, what can only lie low is placed before what could also lie high.
  const order = fromTop ? requests.toSorted((a, b) => Number(a.isWide) - Number(b.isWide)) : requests;
  return { placed, failed: order.filter((request) => !boundsFor(request).some((bounds) => place(request, bounds))) };
}

function program(request: Request, { base, mirrored }: Position): void {
  const { header } = request.fn;
  if ('bar' in request) {
    const { offset, kind, index } = request.bar;
    header.writeDword(offset, Number(base & 0xffffffffn));
    if (kind === 'mem64') header.writeDword(offset + 4, Number(base >> 32n));
    if (index >= ROM_INDEX) return;
  } else {
    for (const [field, value] of windowValues(request.window.registers, rangeAt(base, request.size)))
      header.write(field, value);
    header.write(command.busMaster, 1);
    for (const [inner, position] of request.contents) {
      const offset = mirrored ? request.size - position.base - inner.size : position.base;
      program(inner, { base: base + offset, mirrored: mirrored !== position.mirrored });
    }
  }
  header.write(request.kind === 'io' ? command.io : command.memory, 1);
}

function withoutBusNumbers(functions: FoundFunction[], host: HostBridge): Unassigned[] {
  return functions.flatMap((fn) => {
    if (!fn.lacksBusNumber) return withoutBusNumbers(fn.bridge?.children ?? [], host);
    const reason = `All ${host.lastBus - host.firstBus + 1} bus numbers of its root bus are taken.`;
    return [{ address: fn.header.address, resource: 'bus', size: undefined, reason }];
  });
}

function explain(request: BarRequest, host: HostBridge): Unassigned {
  const isIo = request.kind === 'io';
  const mustBeLow = !isIo && !request.isWide;
  const usable = host.apertures.filter(
    ({ space, base }) => (space === 'io') === isIo && !(mustBeLow && base >= FOUR_GIB),
  );
  const what = isIo ? 'I/O space' : mustBeLow ? 'memory below 4 GiB' : 'memory';
  const total = usable.reduce((sum, aperture) => sum + sizeOf(aperture), 0n);
  const reason = total
    ? `No aligned room for ${formatSize(request.size)} is left where it can go; its root bus has ${formatSize(total)} of ${what}.`
    : `Its root bus has no ${what}.`;
  return { address: request.fn.header.address, resource: resourceName(request.bar.index), size: request.size, reason };
}
