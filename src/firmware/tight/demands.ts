import { WINDOW_KINDS } from '../../pci/machine';
import type { Demand, HostBridge } from '../allocator';
import type { FoundFunction } from '../enumerate';
import { pack } from './packing';
import { reachesHighMemory } from './placement';
import { requestsOf, type Plan } from './requests';

/** Everything that the root buses ask for, packed by type. */
export function demandsOf(functions: FoundFunction[], host: HostBridge): Demand[] {
  const plan: Plan = { style: 'mirror', hasHighMemory: reachesHighMemory(host), prefetches: 'all', dropped: new Set() };
  const requests = functions.flatMap((fn) => requestsOf(fn, plan));
  return WINDOW_KINDS.flatMap((kind) =>
    [false, true].flatMap((is64Bit): Demand[] => {
      const own = requests.filter((each) => each.kind === kind && (kind !== 'io' && each.isWide) === is64Bit);
      if (own.length === 0) return [];
      const { size, alignment } = pack(own, 1n, plan.style).shape;
      return [{ kind, is64Bit, length: size, alignment }];
    }),
  );
}
