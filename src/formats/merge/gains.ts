/** What a listing tells that those before it did not, in the words of the list of sources. */
import { formatBus } from '../../pci/address';
import type { SystemFacts } from '../../pci/host';
import type { Facts } from '../../pci/machine';
import { busesOf, idsOf } from '../../registers/identity';
import type { ListedBus, ListedFunction, Listing } from '../listing';

type Topic = readonly [words: string, tells: (listed: ListedFunction) => unknown];

const TOPICS: readonly Topic[] = [
  ['ids', (listed) => idsOf(listed).device !== undefined && !listed.facts.idsFromNames],
  ['names', ({ facts }) => facts.deviceName],
  ['hierarchy', (listed) => busesOf(listed)?.secondary !== undefined],
  ['header registers', ({ config }) => config.knownAt(4)],
  ['capabilities', ({ config }) => config.size > 0x40 && config.knownAt(0x34)],
  ['raw bytes', ({ config }) => config.isKnown(0, 0x40)],
  ['BAR sizes', ({ facts }) => facts.bars?.some(({ size }) => size)],
];

const FACT_TOPICS = new Map<string, string>([
  ['link', 'link speeds'],
  ['driver', 'drivers'],
  ['numaNode', 'NUMA nodes'],
  ['iommuGroup', 'IOMMU groups'],
  ['slot', 'slots'],
  ['log', 'log lines'],
  ['errorReports', 'error reports'],
] satisfies [keyof Facts, string][]);

export function gainsOfFunction(earlier: ListedFunction | undefined, later: ListedFunction, gains: Set<string>): void {
  for (let at = 0; at < TOPICS.length; at++) {
    const { 0: topic, 1: tells } = TOPICS[at]!;
    if (!gains.has(topic) && tells(later) && !(earlier && tells(earlier))) gains.add(topic);
  }
  for (const key in later.facts) {
    const topic = FACT_TOPICS.get(key);
    if (topic && later.facts[key as keyof Facts] !== undefined && earlier?.facts[key as keyof Facts] === undefined)
      gains.add(topic);
  }
  if (later.parent && !earlier) gains.add('hierarchy');
}

export function gainsOfHost(
  known: { buses: ReadonlyMap<string, ListedBus>; system?: SystemFacts },
  { buses = [], system }: Listing,
  gains: Set<string>,
): void {
  for (const { domain, bus, isRoot, facts } of buses) {
    const earlier = known.buses.get(formatBus(domain, bus))?.facts.apertures;
    if (isRoot && facts.apertures?.some(({ space }) => !earlier?.some((each) => each.space === space)))
      gains.add('apertures');
  }
  if (system?.ranges?.some(({ space }) => !known.system?.ranges?.some((each) => each.space === space)))
    gains.add('RAM and reserved ranges');
}
