/** Decides which listings are views of one machine, and joins those. */
import { addressKey, shortAddress } from '../pci/address';
import { MAX_FUNCTIONS, tooManyFunctions } from '../pci/limits';
import type { Facts } from '../pci/machine';
import { counted, prefixedHex } from '../pci/numbers';
import type { Warning } from '../pci/problems';
import { barsOf } from '../registers/bars';
import { busesOf, classOf, idsOf } from '../registers/identity';
import { serialNumberOf } from './serial-numbers';
import type { ListedFunction, Listing } from './listing';

export interface MergedListings {
  listings: Listing[];
  functions: Map<number, ListedFunction>;
  warnings: Warning[];
  /** Why it is not the machine listed before it. */
  difference?: string;
}

/** Comparing a listing with every earlier machine would take hours on a file that holds thousands. */
const RECENT_MACHINES = 16;

/** One entry for each different machine, in the order in which they first appear. */
export function mergeListings(listings: readonly Listing[]): MergedListings[] {
  const machines: MergedListings[] = [];
  for (const listing of listings) {
    const same = machines.slice(-RECENT_MACHINES).findLast((machine) => !differenceFrom(machine, listing));
    const last = machines.at(-1);
    const machine = same ?? {
      listings: [],
      functions: new Map(),
      warnings: [],
      difference: last && differenceFrom(last, listing),
    };
    if (!same) machines.push(machine);
    add(machine, listing);
  }
  return machines;
}

function add(machine: MergedListings, listing: Listing): void {
  const changed: string[] = [];
  for (const listed of listing.functions) {
    const key = addressKey(listed.address);
    const earlier = machine.functions.get(key);
    // The ids are compared already, and those of a virtual function differ between text and bytes.
    const offset = earlier?.config.firstDifference(listed.config, 4);
    if (offset !== undefined) changed.push(`${shortAddress(listed.address)} at ${prefixedHex(offset)}`);
    machine.functions.set(key, earlier ? mergeFunction(earlier, listed) : listed);
  }
  if (machine.functions.size > MAX_FUNCTIONS) throw tooManyFunctions();
  machine.listings.push(listing);
  machine.warnings = machine.warnings.concat(listing.warnings);
  if (changed.length > 0) {
    machine.warnings.push({
      message: `${listing.source} disagrees with an earlier listing on the registers of ${counted(changed.length, 'function')}, first ${changed[0]!}. Bytes win over text, and otherwise the later value is shown.`,
      line: listing.line,
    });
  }
}

function mergeFunction(earlier: ListedFunction, later: ListedFunction): ListedFunction {
  const isDump = ({ config }: ListedFunction) => config.isKnown(0, 0x40);
  const [weak, strong] = isDump(earlier) && !isDump(later) ? [later, earlier] : [earlier, later];
  const config = weak.config.clone();
  config.overlay(strong.config);
  return {
    address: later.address,
    parent: later.parent ?? earlier.parent,
    config,
    facts: mergeFacts(earlier.facts, later.facts),
  };
}

function mergeFacts(earlier: Facts, later: Facts): Facts {
  const defined = <Value extends object>(value: Value) =>
    Object.fromEntries(Object.entries(value).filter(([, each]) => each !== undefined)) as Value;
  const facts: Facts = { ...earlier, ...defined(later) };
  if (earlier.bars && later.bars && (earlier.barsUnnumbered || later.barsUnnumbered)) {
    const better = later.barsUnnumbered ? earlier : later;
    Object.assign(facts, { bars: better.bars, barsUnnumbered: better.barsUnnumbered });
  } else if (earlier.bars && later.bars) {
    const byIndex = new Map(earlier.bars.map((bar) => [bar.index, bar]));
    for (const bar of later.bars) byIndex.set(bar.index, { ...byIndex.get(bar.index), ...defined(bar) });
    facts.bars = [...byIndex.values()];
  }
  // Ids that an input states beat those found from names.
  const [stated] = [later, earlier].filter(({ vendorId, idsFromNames }) => vendorId !== undefined && !idsFromNames);
  if (stated) Object.assign(facts, { vendorId: stated.vendorId, deviceId: stated.deviceId, idsFromNames: undefined });
  if (earlier.unreadLines && later.unreadLines)
    facts.unreadLines = [...new Set([...earlier.unreadLines, ...later.unreadLines])];
  return defined(facts);
}

function differenceFrom(machine: MergedListings, listing: Listing): string | undefined {
  for (const listed of listing.functions) {
    const earlier = machine.functions.get(addressKey(listed.address));
    const what = earlier && whatDiffers(earlier, listed);
    if (what) return `${shortAddress(listed.address)} has ${what}`;
  }
  return undefined;
}

/** What shows that two listings of one address are of different machines, or of different boots. */
function whatDiffers(a: ListedFunction, b: ListedFunction): string | undefined {
  const differ = (read: (listed: ListedFunction) => unknown) => {
    const [first, second] = [read(a), read(b)];
    return first !== undefined && second !== undefined && first !== second;
  };
  const id = (part: 'vendor' | 'device') => (listed: ListedFunction) => {
    const ids = idsOf(listed);
    return ids.vendor === 0xffff ? undefined : ids[part];
  };
  const idsDecide = id('device')(a) !== undefined && id('device')(b) !== undefined;
  if (differ(id('vendor')) || differ(id('device'))) return 'other ids';
  if (!idsDecide && (differ(classOf) || differ((listed) => listed.facts.deviceName))) return 'another name';
  if (differ((listed) => busesOf(listed)?.secondary)) return 'other bus numbers';
  const whole = (listed: ListedFunction) => ({ ...listed, ...listed.address, children: [] });
  if (differ((listed) => serialNumberOf(whole(listed)))) return 'another serial number';
  // The kernel's address of a BAR is comparable only with the kernel's, since a host bridge may translate it.
  const kernelBase = (listed: ListedFunction) => listed.facts.bars?.[0]?.base;
  const registerBase = (listed: ListedFunction) =>
    listed.config.isKnown(0x10, 0x18) ? barsOf(whole(listed))[0]?.base : undefined;
  return differ(kernelBase) || differ(registerBase) ? 'another BAR address' : undefined;
}
