/** pcilens's own allocator: every BAR and window aligned and nested, with no padding. docs/reallocation.md explains it. */
import { ROM_INDEX } from '../../pci/machine';
import { formatSize, larger } from '../../pci/numbers';
import { FOUR_GIB, rangeAt, sizeOf } from '../../pci/range';
import { resourceName } from '../../registers/bars';
import { command } from '../../registers/headers/common';
import { windowValues } from '../../registers/windows';
import type { Allocator, HostBridge, Unassigned } from '../allocator';
import { enumerate, type BusRange, type FoundFunction } from '../enumerate';
import { demandsOf } from './demands';
import { earlierBaseOf, earlierLayout } from './earlier-layout';
import { packWhatFits } from './giving-up';
import type { Position } from './packing';
import { barRequestsOf, barsIn, type BarRequest, type Layout, type Request } from './requests';

export const tight: Allocator = (access, host) => {
  const roots = (host.rootBuses ?? [host]).map((buses) => ({ buses, found: enumerate(access, buses) }));
  const functions = roots.flatMap(({ found }) => found);
  host.onDemands?.(demandsOf(functions, host));
  const bars = allBarsOf(functions);
  const layout = chooseLayout(functions, bars, host);
  for (const [request, position] of layout) program(request, position);
  return [
    ...roots.flatMap(({ found, buses }) => withoutBusNumbers(found, buses)),
    ...leftOut(bars, layout).map((request) => explain(request, host)),
  ];
};

function allBarsOf(functions: FoundFunction[]): BarRequest[] {
  return functions.flatMap((fn) => [...barRequestsOf(fn), ...allBarsOf(fn.bridge?.children ?? [])]);
}

function leftOut(bars: BarRequest[], layout: Layout): BarRequest[] {
  const placed = new Set([...layout.keys()].flatMap(barsIn).map(({ bar }) => bar));
  return bars.filter(({ bar }) => !placed.has(bar));
}

/** The first layout that costs no BAR the address space that it validly had. */
function chooseLayout(functions: FoundFunction[], bars: BarRequest[], host: HostBridge): Layout {
  const packed = packWhatFits(functions, host);
  if (leftOut(bars, packed).every((request) => earlierBaseOf(request, host) === undefined)) return packed;

  const earlier = earlierLayout(functions, host);
  const owed = [...earlier.keys()].flatMap(barsIn);
  if (leftOut(owed, packed).length === 0) return packed;
  const owedFirst = packWhatFits(functions, host, leftOut(bars, earlier));
  return leftOut(owed, owedFirst).length === 0 ? owedFirst : earlier;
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

function withoutBusNumbers(functions: FoundFunction[], buses: BusRange): Unassigned[] {
  return functions.flatMap((fn) => {
    if (!fn.lacksBusNumber) return withoutBusNumbers(fn.bridge?.children ?? [], buses);
    const count = buses.lastBus - buses.firstBus + 1;
    const reason =
      count > 1 ? `All ${count} bus numbers of its root bus are taken.` : 'Its root bus has no further bus number.';
    return [{ address: fn.header.address, resource: 'bus', size: undefined, reason }];
  });
}

function explain(request: BarRequest, host: HostBridge): Unassigned {
  const isIo = request.kind === 'io';
  // A bridge's memory window has 32 bits, whatever the BAR has.
  const isBehindBridge = !(host.rootBuses ?? [host]).some(({ firstBus }) => firstBus === request.fn.header.address.bus);
  const mustBeLow = !isIo && (!request.isWide || (request.kind === 'memory' && isBehindBridge));
  const mayPrefetch = request.kind === 'prefetchable';
  const mustPrefetch = mayPrefetch && host.separatesPrefetchable;
  const usable = host.apertures.filter(
    ({ space, base, prefetchable }) =>
      (space === 'io') === isIo && !(mustBeLow && base >= FOUR_GIB) && (prefetchable ? mayPrefetch : !mustPrefetch),
  );
  const what = isIo ? 'I/O space' : `${mustPrefetch ? 'prefetchable ' : ''}memory${mustBeLow ? ' below 4 GiB' : ''}`;
  const total = usable.reduce((sum, aperture) => sum + sizeOf(aperture), 0n);
  const largest = usable.map(sizeOf).reduce(larger, 0n);
  const pieces = largest < request.size && largest < total ? `, at most ${formatSize(largest)} in one piece` : '';
  const reason = total
    ? `No aligned room for ${formatSize(request.size)} is left where it can go; its root bus has ${formatSize(total)} of ${what}${pieces}.`
    : `Its root bus has no ${what}.`;
  return { address: request.fn.header.address, resource: resourceName(request.bar.index), size: request.size, reason };
}
