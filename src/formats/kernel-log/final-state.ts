/** Turns the state in which a boot's log ends into a listing. */
import { ConfigSpace } from '../../pci/config-space';
import type { BusFacts, LogLine, SystemFacts } from '../../pci/host';
import type { Facts } from '../../pci/machine';
import { counted } from '../../pci/numbers';
import { compareRanges, rangeAt } from '../../pci/range';
import { resourceName } from '../../registers/bars';
import { WritableBlock } from '../../registers/block';
import { classCode, HeaderLayout, headerType } from '../../registers/headers/common';
import { busNumbers } from '../../registers/headers/shared';
import type { ListedBus, ListedFunction, Listing } from '../listing';
import { bridgeTo, type Boot, type KeptLine, type LoggedBus, type LoggedFunction, type Story } from './boot';
import { errorReportsOf } from './error-reports';
import { presenceIn, survivorAbove } from './presence';

/** Undefined if the log says nothing of PCI beyond what drivers chat. */
export function finalStateOf(boot: Boot, source: string): Listing | undefined {
  const all = [...boot.functions.values()];
  const buses = [...boot.buses.values()];
  if (!all.some((fn) => fn.isDescribed) && !buses.some((bus) => bus.apertures.length > 0)) return undefined;
  const { shown, gone, notes } = presenceIn(boot, source);

  // A bridge tells the story of its bus, and of what was removed from behind it.
  const stories = new Map(shown.map((fn) => [fn, [fn.story]]));
  const bequeath = (place: { domain: number; bus: number }, story: Story) => {
    const heir = survivorAbove(boot, place);
    if (heir) stories.get(heir)?.push(story);
  };
  for (const fn of gone) bequeath(fn.address, fn.story);
  for (const bus of buses) bequeath(bus, bus.story);

  const warnings = [
    ...notes,
    boot.prefetchWording === 'doubtful' &&
      `The kernel that wrote ${source} may not say which BARs are prefetchable. Add the output of \`lspci -vv\` to be sure.`,
  ];
  return {
    source,
    format: 'kernel log',
    line: boot.line,
    isLog: true,
    functions: shown.map((fn) => listedFunction(boot, fn, stories.get(fn)!)),
    buses: buses.filter((bus) => bus.isRoot && !bridgeTo(boot, bus)).map(listedBus),
    system: systemOf(boot),
    warnings: warnings.filter((message) => message !== false).map((message) => ({ message, line: boot.line })),
  };
}

function logOf(stories: readonly Story[]): LogLine[] {
  const plain = ({ text, time, outcome }: KeptLine) => ({ text, ...(time && { time }), ...(outcome && { outcome }) });
  const lines = stories.flatMap((story) => story.lines).sort((a, b) => a.number - b.number);
  const leftOut = stories.reduce((sum, story) => sum + story.leftOut, 0);
  return [...lines.map(plain), ...(leftOut > 0 ? [{ text: `(${counted(leftOut, 'more line')} left out)` }] : [])];
}

function listedFunction(boot: Boot, fn: LoggedFunction, stories: readonly Story[]): ListedFunction {
  const config = ConfigSpace.unknown();
  const header = new WritableBlock(config);
  if (fn.layout !== undefined) header.learn(headerType.layout, fn.layout);
  if (fn.classCode !== undefined) {
    header.learn(classCode.base, fn.classCode >> 8);
    header.learn(classCode.subclass, fn.classCode & 0xff);
  }
  if (fn.programmingInterface !== undefined) header.learn(classCode.programmingInterface, fn.programmingInterface);
  if (fn.secondary !== undefined) {
    // Some ports have their primary bus wired to zero.
    header.hint(busNumbers.primary, fn.address.bus);
    header.learn(busNumbers.secondary, fn.secondary);
    if (fn.subordinate !== undefined) header.learn(busNumbers.subordinate, fn.subordinate);
  }

  const facts: Facts = { ...fn.facts, ...(fn.totalVfs && { totalVfs: fn.totalVfs }) };
  for (const [key, { kind, prefetchable = false, base, size, origin, hasFailed }] of fn.resources) {
    if (hasFailed)
      (facts.failures ??= []).push({
        resource: typeof key === 'number' ? resourceName(key) : key,
        ...(size && { size }),
      });
    if (typeof key === 'number') {
      const known = { ...(base !== undefined && { base }), ...(size && { size }), ...(origin && { origin }) };
      if (kind) (facts.bars ??= []).push({ index: key, kind, prefetchable, ...known });
    } else if (fn.layout === HeaderLayout.bridge)
      (facts.windows ??= []).push({ kind: key, ...(base !== undefined && size && { range: rangeAt(base, size) }) });
  }
  facts.bars?.sort((a, b) => a.index - b.index);

  // Both ends of a link run alike, and a note names the upper one.
  const above = bridgeTo(boot, fn.address)?.facts.link;
  if (facts.link && facts.link.speed === undefined && above?.speed !== undefined && above.maxSpeed === undefined)
    facts.link = { ...facts.link, speed: above.speed, width: above.width };
  const [log, errorReports] = [logOf(stories), errorReportsOf(fn)];
  if (log.length > 0) facts.log = log;
  if (errorReports.length > 0) facts.errorReports = errorReports;
  return { address: fn.address, config, facts };
}

function listedBus({ domain, bus, lastBus, numaNode, story, ...lists }: LoggedBus): ListedBus {
  const apertures = [lists.apertures, lists.firmwareApertures, lists.listedApertures].find((list) => list.length > 0);
  const facts: BusFacts = {
    ...(lastBus !== undefined && { lastBus }),
    ...(numaNode !== undefined && { numaNode }),
    ...(apertures && { apertures }),
    ...(story.lines.length > 0 && { log: logOf([story]) }),
  };
  return { domain, bus, isRoot: true, facts };
}

function systemOf({ system, efiRanges }: Boot): SystemFacts | undefined {
  const stated = system.ranges ?? [];
  const ranges = stated.some(({ kind }) => kind === 'ram') ? stated : [...stated, ...efiRanges];
  const facts = { ...system, ...(ranges.length > 0 && { ranges: [...ranges].sort(compareRanges) }) };
  return Object.keys(facts).length > 0 ? facts : undefined;
}
