/** What an allocation changed, in figures. */
import { addressKey } from '../../pci/address';
import { counted, formatSize } from '../../pci/numbers';
import { FOUR_GIB, sizeOf } from '../../pci/range';
import { busesOf } from '../../registers/identity';
import { referenceTo, type Reference } from '../naming';
import type { OpenMachine } from '../open-machine';
import type { Reallocation } from '../reallocation';
import { isFixed, resourcesOf, type Resource } from '../resources';
import { sizeBoundsOf } from '../size-bounds';

export interface Comparison {
  /** What the root buses' BARs and windows take. */
  usage: { label: string; before: string; after: string; change: string }[];
  unassigned: (Reference & { resource: string; reason: string })[];
  notes: string[];
}

const SPACES: readonly [string, (resource: Resource) => boolean][] = [
  ['Memory below 4 GiB', ({ space, range }) => space === 'memory' && range!.base < FOUR_GIB],
  ['Memory above 4 GiB', ({ space, range }) => space === 'memory' && range!.base >= FOUR_GIB],
  ['I/O ports', ({ space }) => space === 'io'],
];

function bytesUsed(open: OpenMachine, test: (resource: Resource) => boolean): bigint {
  const bounds = sizeBoundsOf(open);
  return resourcesOf(open)
    .filter((resource) => resource.range && !resource.node.parent && !isFixed(resource) && test(resource))
    .reduce(
      (sum, resource) =>
        sum + (bounds.has(resource) ? bounds.get(resource)! * BigInt(resource.copies) : sizeOf(resource.range!)),
      0n,
    );
}

function busesUsed({ tree }: OpenMachine): bigint {
  const spans = tree.roots.map(
    (root) =>
      Math.max(root.bus.bus, ...root.children.map(({ fn }) => busesOf(fn)?.subordinate ?? 0)) - root.bus.bus + 1,
  );
  return BigInt(spans.reduce((sum, span) => sum + span, 0));
}

export function comparisonOf(before: OpenMachine, { after, unassigned, notes }: Reallocation): Comparison {
  const row = (label: string, measure: (open: OpenMachine) => bigint, show: (amount: bigint) => string) => {
    const [was, now] = [measure(before), measure(after)];
    const percent = Math.abs(Number(((now - was) * 100n) / (was || 1n)));
    const change = was === now ? 'same' : was === 0n ? 'new' : `${now < was ? '−' : '+'}${percent || '<1'}%`;
    return was || now ? [{ label, before: show(was), after: show(now), change }] : [];
  };
  const byAddress = new Map(after.tree.nodes.map((node) => [addressKey(node.address), node]));
  return {
    usage: [
      ...SPACES.flatMap(([label, test]) => row(label, (open) => bytesUsed(open, test), formatSize)),
      ...row('Bus numbers', busesUsed, (count) => counted(Number(count), 'bus', 'buses')),
    ],
    unassigned: unassigned.map(({ address, resource, reason }) => ({
      ...referenceTo(after, byAddress.get(addressKey(address))!),
      resource,
      reason,
    })),
    notes,
  };
}
