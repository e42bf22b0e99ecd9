/** Joins two views of one thing. Where both give a value the second wins, except that bytes win over text. */
import type { SystemFacts } from '../../pci/host';
import { ROM_INDEX, type Facts, type StatedBar } from '../../pci/machine';
import type { ListedBus, ListedFunction } from '../listing';

const defined = <Value extends object>(value: Value) =>
  Object.fromEntries(Object.entries(value).filter(([, each]) => each !== undefined)) as Value;

export function joinFunctions(first: ListedFunction, second: ListedFunction): ListedFunction {
  const isDump = ({ config }: ListedFunction) => config.isKnown(0, 0x40);
  const [weak, strong] = isDump(first) && !isDump(second) ? [second, first] : [first, second];
  const config = weak.config.clone();
  config.overlay(strong.config);
  return {
    address: second.address,
    parent: second.parent ?? first.parent,
    config,
    facts: joinFacts(first.facts, second.facts),
  };
}

function joinFacts(first: Facts, second: Facts): Facts {
  const facts: Facts = { ...first, ...defined(second) };
  if (first.bars && second.bars) Object.assign(facts, joinBars(first, second));
  if (first.windows && second.windows)
    facts.windows = [...new Map([...first.windows, ...second.windows].map((each) => [each.kind, each])).values()];
  if (first.link && second.link) facts.link = { ...first.link, ...defined(second.link) };
  if (first.quoted && second.quoted) facts.quoted = { ...first.quoted, ...second.quoted };
  // Ids that an input states beat those found from names.
  const [stated] = [second, first].filter(({ vendorId, idsFromNames }) => vendorId !== undefined && !idsFromNames);
  if (stated)
    Object.assign(facts, {
      vendorId: stated.vendorId,
      deviceId: stated.deviceId ?? facts.deviceId,
      idsFromNames: undefined,
    });
  if (first.unreadLines && second.unreadLines)
    facts.unreadLines = [...new Set([...first.unreadLines, ...second.unreadLines])];
  if (first.log && second.log) {
    const seen = new Set(first.log.map(({ time, text }) => `${time} ${text}`));
    facts.log = [...first.log, ...second.log.filter(({ time, text }) => !seen.has(`${time} ${text}`))];
  }
  return defined(facts);
}

function joinBars(first: Facts, second: Facts): Pick<Facts, 'bars' | 'barsUnnumbered'> {
  if (!first.barsUnnumbered && !second.barsUnnumbered) {
    const byIndex = new Map(first.bars!.map((bar) => [bar.index, bar]));
    // A BAR that the second view gives a size but no address has none.
    const over = (bar: StatedBar) => ({
      ...byIndex.get(bar.index),
      ...defined(bar),
      ...(bar.size && { base: bar.base }),
    });
    for (const bar of second.bars!) byIndex.set(bar.index, defined(over(bar)));
    return { bars: [...byIndex.values()] };
  }
  // Without numbers, only its address tells which BAR a size belongs to.
  // /proc/iomem and /proc/ioports give no ids, list one space each, and do not tell a BAR's type.
  const isBare = (facts: Facts) => (facts.vendorId ?? facts.deviceName ?? facts.className) === undefined;
  const prefersFirst = second.barsUnnumbered && !(first.barsUnnumbered && isBare(first) && !isBare(second));
  const [better, other] = prefersFirst ? [first, second] : [second, first];
  const sizeAt = ({ base }: StatedBar) => other.bars!.find((bar) => base !== undefined && bar.base === base)?.size;
  const bars = better.bars!.map((bar): StatedBar => defined({ ...bar, size: bar.size ?? sizeAt(bar) }));
  if (better.barsUnnumbered && isBare(better)) {
    for (const bar of other.bars!) {
      if (better.bars!.some(({ kind }) => (kind === 'io') === (bar.kind === 'io'))) continue;
      const index = Math.max(0, ...bars.map((each) => each.index + (each.kind === 'mem64' ? 2 : 1)));
      if (index < ROM_INDEX) bars.push({ ...bar, index });
    }
  }
  return { bars, barsUnnumbered: better.barsUnnumbered };
}

export function joinBuses(first: ListedBus | undefined, second: ListedBus): ListedBus {
  if (!first) return second;
  const facts = { ...first.facts, ...defined(second.facts) };
  if (first.facts.apertures && second.facts.apertures) {
    // For each space, the view that gives the translation is the better one.
    facts.apertures = (['io', 'memory'] as const).flatMap((space) => {
      const [early, late] = [first, second].map((bus) => bus.facts.apertures!.filter((each) => each.space === space));
      const keepsEarly = late!.length === 0 || (early![0]?.busBase !== undefined && late![0]!.busBase === undefined);
      return keepsEarly ? early! : late!;
    });
  }
  return { ...second, isRoot: second.isRoot ?? first.isRoot, facts };
}

export function joinSystems(first: SystemFacts | undefined, second: SystemFacts | undefined): SystemFacts | undefined {
  if (!first || !second) return first ?? second;
  const system = { ...first, ...defined(second) };
  if (first.ranges && second.ranges) {
    system.ranges = (['io', 'memory'] as const).flatMap((space) => {
      const [early, late] = [first, second].map(({ ranges }) => ranges!.filter((each) => each.space === space));
      return late!.length >= early!.length ? late! : early!;
    });
  }
  return system;
}
