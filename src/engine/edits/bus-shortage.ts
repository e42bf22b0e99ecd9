/** Root buses of a built machine that have more buses behind them than numbers to give. */
import type { RootNode } from '../../pci/tree';
import { cached } from '../open-machine';
import { busRangeOf } from '../platforms/root-buses';
import { busesNeededBehind } from './bus-numbers';

export interface BusShortage {
  root: RootNode;
  needed: number;
  available: number;
  /** Another number for an expander's bus that would make room. */
  remedy?: { expander: RootNode; bus: number };
}

export const busShortagesOf = cached(({ machine, tree }): BusShortage[] => {
  if (!machine.boot?.isSynthetic) return [];
  const spans = tree.roots
    .map((root) => ({ root, ...busRangeOf(machine, root.bus), needed: busesNeededBehind(root.bus.functions) }))
    .sort((a, b) => a.domain - b.domain || a.firstBus - b.firstBus);
  return spans.flatMap(({ root, domain, firstBus, lastBus, needed }, index) => {
    const available = lastBus - firstBus;
    if (needed <= available) return [];
    const [previous, next] = [spans[index - 1], spans[index + 1]].map((each) =>
      each?.domain === domain ? each : undefined,
    );
    const [lower, higher] = [lastBus - needed, firstBus + needed + 1];
    if (root.bus.facts?.part && previous && lower > previous.firstBus + previous.needed)
      return { root, needed, available, remedy: { expander: root, bus: lower } };
    if (next?.root.bus.facts?.part && higher + next.needed <= next.lastBus)
      return { root, needed, available, remedy: { expander: next.root, bus: higher } };
    return { root, needed, available };
  });
});
