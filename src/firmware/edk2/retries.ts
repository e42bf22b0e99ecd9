/** When requests do not fit, edk2 gives up the largest consumer of each type that is short, and tries again. */
import { formatBus } from '../../pci/address';
import { formatSize } from '../../pci/numbers';
import { FOUR_GIB } from '../../pci/range';
import type { Demand } from '../allocator';
import type { Conflict, Journal } from '../firmware';
import { placeInApertures, type Outcome } from './apertures';
import type { HostRules } from './host-rules';
import {
  inPackingOrder,
  POOL_NAMES,
  POOLS,
  RequestTree,
  victimAmong,
  type Group,
  type Pool,
  type Victim,
} from './requests';
import type { ScannedRoot } from './scan';

export interface Settlement {
  placed: { group: Group; base: bigint }[];
  /** Each root bridge's first failure of each type. */
  conflicts: Conflict[];
  /** Why edk2 assigns nothing at all. */
  failure?: string;
}

export const POOL_TITLES: Record<Pool, string> = {
  io: 'I/O space',
  memory32: '32-bit memory',
  prefetchable32: '32-bit prefetchable memory',
  memory64: '64-bit memory',
  prefetchable64: '64-bit prefetchable memory',
};

const demandOf = ({ pool, length, alignment }: Group): Demand => ({ ...POOLS[pool], length, alignment });

export function settle(roots: ScannedRoot[], rules: HostRules, journal: Journal): Settlement {
  const tree = new RequestTree(rules);
  const conflicts = new Map<string, Conflict>();
  const giveUp = (failure: string): Settlement => ({ placed: [], conflicts: [...conflicts.values()], failure });
  let earlier: Shortage[] = [];
  for (;;) {
    const groups = roots.map(({ devices }) => tree.ofRoot(devices));
    const outcomes = placeInApertures(groups, rules);
    const shortages = roots.flatMap((root, index) => shortagesOf(root, index, outcomes[index]!));
    for (const { conflict, pool, index, text } of shortages) {
      if (conflicts.has(`${index} ${pool}`)) continue;
      conflicts.set(`${index} ${pool}`, conflict);
      journal.step(undefined, text);
    }
    const defect = rules.isQemu ? defectMet(shortages, earlier, groups) : undefined;
    if (defect) return giveUp(defect);
    if (shortages.length === 0) {
      const placed = outcomes.flat().flatMap(({ group, base }) => (base === undefined ? [] : [{ group, base }]));
      return { placed, conflicts: [...conflicts.values()] };
    }

    const victims = POOL_NAMES.flatMap((pool) => {
      const ofPool = groups.map((each) => each.find((group) => group.pool === pool)!);
      // Each root bridge's status overwrites the one before, so only the last one's shortage is heard.
      const lastAsking = ofPool.findLastIndex(({ length }) => length > 0n);
      const shortage = shortages.find((each) => each.pool === pool && (!rules.isQemu || each.index === lastAsking));
      const victim = shortage && victimAmong(inPackingOrder(ofPool));
      return victim ? [{ victim, shortage }] : [];
    });
    if (victims.length === 0) return giveUp(`${shortages[0]!.text}, and edk2 finds nothing that it may give up.`);
    for (const { victim, shortage } of victims) {
      reject(victim, shortage, journal);
      tree.forget(victim.device);
    }
    earlier = shortages;
  }
}

interface Shortage {
  /** Of its root bridge. */
  index: number;
  pool: Pool;
  conflict: Conflict;
  text: string;
}

function shortagesOf(
  { buses: { domain, firstBus: bus } }: ScannedRoot,
  index: number,
  outcomes: Outcome[],
): Shortage[] {
  return outcomes.flatMap((outcome) => {
    if (outcome.base !== undefined) return [];
    const { group, shortBy } = outcome;
    const requests = outcomes.map((each) => demandOf(each.group));
    const conflict = { domain, bus, requests, failed: demandOf(group), shortBy };
    const text = `Root bridge ${formatBus(domain, bus)} asks for ${formatSize(group.length)} of ${POOL_TITLES[group.pool]}, ${formatSize(shortBy)} more than fits`;
    return [{ index, pool: group.pool, conflict, text }];
  });
}

/** The two ways in which the host bridge driver ends the retries early. */
function defectMet(shortages: Shortage[], earlier: Shortage[], groups: Group[][]): string | undefined {
  const oversized = shortages.find(({ pool, conflict }) => pool === 'memory32' && conflict.failed.length >= FOUR_GIB);
  if (oversized) return `${oversized.text}. edk2 refuses a 32-bit request of 4 GiB or more outright.`;
  const emptied = earlier.find(({ index, pool }) =>
    groups[index]!.some((group) => group.pool === pool && !group.length),
  );
  return emptied && `${emptied.text}. After giving up all of it, edk2 keeps the empty request, which fails too.`;
}

function reject({ device, role, length }: Victim, { pool, text }: Shortage, journal: Journal): void {
  const consumer = `${formatSize(length)} is the largest use of ${POOL_TITLES[pool]} that edk2 may give up`;
  if (role === 'padding' && device.bridge?.padding.length) {
    device.bridge.padding = [];
    journal.step(device.header.address, `Drops all its padding: ${consumer}`);
  } else if (role === 'bar' && !device.rejection) {
    device.rejection = `${text}. The whole function is left out: its ${consumer}.`;
    journal.step(device.header.address, `Rejects it: its ${consumer}`);
  }
}
