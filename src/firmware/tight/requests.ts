/** Works out, from the leaves up, which window each BAR goes in and how large each window must be. */
import { groupBy } from '../../pci/grouping';
import { FIRST_VF_BAR_INDEX, type WindowKind } from '../../pci/machine';
import type { FoundBar, FoundFunction, FoundWindow } from '../enumerate';
import { pack, type Position, type Shape, type Style } from './packing';

interface RequestBase extends Shape {
  fn: FoundFunction;
  kind: WindowKind;
  /** It may lie above 4 GiB or, for I/O, above 64 KiB. */
  isWide: boolean;
}

export interface BarRequest extends RequestBase {
  bar: FoundBar;
}

export interface WindowRequest extends RequestBase {
  window: FoundWindow;
  /** Places count from the window's base. */
  contents: Layout;
}

export type Request = BarRequest | WindowRequest;

export interface Plan {
  style: Style;
  /** The host bridge has an aperture above 4 GiB. */
  hasHighMemory: boolean;
  /**
   * Which prefetchable BARs use the prefetchable window; the rest share the memory window. `virtual` suits a small high
   * aperture, which is what Linux leaves when it adds SR-IOV BARs to firmware's layout. `none` rounds up to 1 MiB only once.
   */
  prefetches: 'all' | 'virtual' | 'none';
  /** BARs that are given up, so that the rest fit. */
  dropped: ReadonlySet<FoundBar>;
}

/** Requests on one bus, each with its place. */
export type Layout = Map<Request, Position>;

export function barRequestsOf(fn: FoundFunction): BarRequest[] {
  return fn.bars.map((bar) => ({
    fn,
    bar,
    kind: bar.kind === 'io' ? 'io' : bar.prefetchable ? 'prefetchable' : 'memory',
    isWide: bar.kind === 'io' || bar.kind === 'mem64',
    size: bar.size * BigInt(bar.copies),
    alignment: bar.size,
    phase: 0n,
  }));
}

/** What a function asks of the bus that it is on: its BARs, and its windows if it is a bridge. */
export function requestsOf(fn: FoundFunction, plan: Plan): Request[] {
  const bars = barRequestsOf(fn).filter(({ bar }) => !plan.dropped.has(bar));
  if (!fn.bridge) return bars;

  const { windows, children } = fn.bridge;
  const windowOf = (kind: WindowKind) => windows.find(({ registers }) => registers.kind === kind);
  const inner = children.flatMap((child) => requestsOf(child, plan));
  const prefetchable = plan.prefetches === 'none' ? undefined : windowOf('prefetchable');
  const mayPrefetch = (request: Request) =>
    request.kind === 'prefetchable' &&
    (plan.prefetches === 'all' || !('bar' in request) || request.bar.index >= FIRST_VF_BAR_INDEX);
  // One 32-bit BAR would hold the whole prefetchable window below 4 GiB, so it goes in the memory window.
  const goesHigh =
    plan.hasHighMemory && prefetchable?.isWide && inner.some((request) => mayPrefetch(request) && request.isWide);
  const windowFor = (request: Request) =>
    mayPrefetch(request) && prefetchable && (request.isWide || !goesHigh)
      ? prefetchable
      : windowOf(request.kind === 'io' ? 'io' : 'memory');

  const windowRequests = [...groupBy(inner, windowFor)].flatMap(([window, requests]): Request[] => {
    if (!window) return [];
    const { shape, positions } = pack(requests, 1n << window.registers.shift, plan.style);
    const { size, alignment, phase } = shape;
    const isWide = window.isWide && requests.every((request) => request.isWide);
    return [{ fn, window, kind: window.registers.kind, isWide, size, alignment, phase, contents: positions }];
  });
  return [...bars, ...windowRequests];
}

export function barsIn(request: Request): BarRequest[] {
  return 'bar' in request ? [request] : [...request.contents.keys()].flatMap(barsIn);
}
