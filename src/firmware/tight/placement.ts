/** Fits a root bus's requests into its apertures. */
import { FOUR_GIB, type Range } from '../../pci/range';
import type { HostBridge } from '../allocator';
import type { FoundFunction } from '../enumerate';
import { byDifficulty, FreeSpace, type Position } from './packing';
import { requestsOf, type Layout, type Plan, type Request } from './requests';

export interface Attempt {
  placed: Layout;
  failed: Request[];
}

export const reachesHighMemory = (host: HostBridge): boolean =>
  host.apertures.some(({ space, limit }) => space === 'memory' && limit >= FOUR_GIB);

/** The first way of packing in which everything fits, or else the one that leaves the fewest bytes out. */
export function bestAttempt(functions: FoundFunction[], host: HostBridge, dropped: Plan['dropped']): Attempt {
  const hasHighMemory = reachesHighMemory(host);
  const missing = ({ failed }: Attempt) => failed.reduce((sum, { size }) => sum + size, 0n);
  let best: Attempt | undefined;
  for (const prefetches of host.separatesPrefetchable ? (['all'] as const) : (['all', 'virtual', 'none'] as const)) {
    for (const style of ['mirror', 'upright'] as const) {
      const plan = { style, hasHighMemory, prefetches, dropped };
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
  // Memory below 4 GiB is the scarce kind, so whatever can leave it does.
  return isWide ? [HIGH_MEMORY, LOW_MEMORY] : [LOW_MEMORY];
}

function placeInApertures(requests: Request[], host: HostBridge, fromTop: boolean): Attempt {
  const freeIn = (wanted: string, isPrefetchable = false) =>
    new FreeSpace(
      host.apertures.filter(({ space, prefetchable = false }) => space === wanted && prefetchable === isPrefetchable),
    );
  const memory = freeIn('memory');
  const prefetchable = [freeIn('memory', true), ...(host.separatesPrefetchable ? [] : [memory])];
  const pools = { io: [freeIn('io')], memory: [memory], prefetchable };
  const placed: Layout = new Map();
  const place = (request: Request, bounds: Range) => {
    let position: Position | undefined;
    for (const pool of pools[request.kind]) position ??= pool.take(request, 'mirror', bounds, fromTop);
    if (position) placed.set(request, position);
    return position !== undefined;
  };
  // On the second try, what can only lie low is placed before what could also lie high.
  const order = fromTop ? requests.toSorted((a, b) => Number(a.isWide) - Number(b.isWide)) : requests;
  return { placed, failed: order.filter((request) => !boundsFor(request).some((bounds) => place(request, bounds))) };
}
