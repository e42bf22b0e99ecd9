/** pcilens's own allocator: every BAR and window aligned and nested, with no padding. docs/reallocation.md explains it. */
import { ROM_INDEX } from '../../pci/machine';
import { rangeAt } from '../../pci/range';
import { command } from '../../registers/headers/common';
import { windowValues } from '../../registers/windows';
import type { Allocator, HostBridge } from '../allocator';
import { enumerate, type FoundFunction } from '../enumerate';
import { demandsOf } from './demands';
import { earlierBaseOf, earlierLayout } from './earlier-layout';
import { packWhatFits } from './giving-up';
import type { Position } from './packing';
import { explain, withoutBusNumbers, withoutIo } from './reasons';
import { barRequestsOf, barsIn, type BarRequest, type Layout, type Request } from './requests';

export const tight: Allocator = (access, host) => {
  const roots = (host.rootBuses ?? [host]).map((buses) => ({ buses, found: enumerate(access, buses) }));
  const functions = roots.flatMap(({ found }) => found);
  host.onDemands?.(demandsOf(functions, host));
  const bars = allBarsOf(functions);
  const layout = chooseLayout(functions, bars, host);
  for (const [request, position] of layout) program(request, position);
  const cutOff = new Map(withoutIo(functions));
  return [
    ...roots.flatMap(({ found, buses }) => withoutBusNumbers(found, buses)),
    ...leftOut(bars, layout).map((request) => explain(request, host, cutOff.get(request.fn))),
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
