/** Chooses which BARs go without an address when not all fit. */
import { ROM_INDEX } from '../../pci/machine';
import { compareBigints } from '../../pci/numbers';
import type { HostBridge } from '../allocator';
import type { FoundFunction } from '../enumerate';
import { bestAttempt } from './placement';
import { barsIn, type BarRequest, type Layout } from './requests';

/** Giving up BARs one at a time, and trying each again afterwards, repeats the whole layout; this bounds the repeats. */
const MAX_RETRIES = 64;

/** A layout of as much as fits. The BARs in `last` get only the room that the others leave. */
export function packWhatFits(functions: FoundFunction[], host: HostBridge, last: readonly BarRequest[] = []): Layout {
  const dropped = new Map(last.map((request) => [request.bar, request]));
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

  return result.placed;
}

/** ROMs go first, then SR-IOV BARs, since a device works without either; then the largest. */
function byDispensability(a: BarRequest, b: BarRequest): number {
  const rank = ({ bar }: BarRequest) => (bar.index === ROM_INDEX ? 0 : bar.index > ROM_INDEX ? 1 : 2);
  return rank(a) - rank(b) || compareBigints(b.size, a.size);
}
