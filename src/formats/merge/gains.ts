/** What a listing tells that those before it did not, in the words of the list of sources. */
import { formatBus } from '../../pci/address';
import type { SystemFacts } from '../../pci/host';
import { busesOf, idsOf } from '../../registers/identity';
import type { ListedBus, ListedFunction, Listing } from '../listing';

const TOPICS: readonly [string, (listed: ListedFunction) => unknown][] = [
  ['ids', (listed) => idsOf(listed).device !== undefined && !listed.facts.idsFromNames],
  ['names', ({ facts }) => facts.deviceName],
  ['hierarchy', (listed) => busesOf(listed)?.secondary !== undefined],
  ['header registers', ({ config }) => config.knownAt(4)],
  ['capabilities', ({ config }) => config.size > 0x40 && config.knownAt(0x34)],
  ['raw bytes', ({ config }) => config.isKnown(0, 0x40)],
  ['BAR sizes', ({ facts }) => facts.bars?.some(({ size }) => size)],
  ['link speeds', ({ facts }) => facts.link],
  ['drivers', ({ facts }) => facts.driver],
  ['NUMA nodes', ({ facts }) => facts.numaNode !== undefined],
  ['IOMMU groups', ({ facts }) => facts.iommuGroup !== undefined],
  ['slots', ({ facts }) => facts.slot],
  ['log lines', ({ facts }) => facts.log],
  ['error reports', ({ facts }) => facts.errorReports],
];

export function gainsOfFunction(earlier: ListedFunction | undefined, later: ListedFunction, gains: Set<string>): void {
  for (let at = 0; at < TOPICS.length; at++) {
    const { 0: topic, 1: tells } = TOPICS[at]!;
    if (!gains.has(topic) && tells(later) && !(earlier && tells(earlier))) gains.add(topic);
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
