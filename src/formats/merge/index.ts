/** Decides which listings are views of one machine, and joins those. */
import { addressKey, formatBus } from '../../pci/address';
import type { SystemFacts } from '../../pci/host';
import { MAX_FUNCTIONS, tooManyFunctions } from '../../pci/limits';
import { counted } from '../../pci/numbers';
import type { Warning } from '../../pci/problems';
import type { ListedBus, ListedFunction, Listing, SourceSummary } from '../listing';
import { conflictBetween, gapIn, whatDiffers } from './differences';
import { gainsOfHost, gainsOfFunction } from './gains';
import { joinBuses, joinFunctions, joinSystems } from './join';

export interface MergedListings {
  listings: Listing[];
  functions: Map<number, ListedFunction>;
  /** The keys of the functions that only logs have listed so far. */
  loggedOnly: Set<number>;
  buses: Map<string, ListedBus>;
  system?: SystemFacts;
  warnings: Warning[];
  sources: SourceSummary[];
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
      loggedOnly: new Set(),
      buses: new Map(),
      warnings: [],
      sources: [],
      difference: last && differenceFrom(last, listing),
    };
    if (!same) machines.push(machine);
    add(machine, listing);
  }
  return machines;
}

function differenceFrom(machine: MergedListings, listing: Listing): string | undefined {
  if (listing.isAnotherBoot && machine.listings.some(({ format }) => format === listing.format))
    return listing.isLog ? 'the log starts another boot' : 'the tree has another shape';
  const unlisted = machine.listings
    .slice(-RECENT_MACHINES)
    .map((other) => gapIn(other, listing) ?? gapIn(listing, other))
    .find(Boolean);
  if (unlisted) return unlisted;
  for (const listed of listing.functions) {
    const key = addressKey(listed.address);
    const earlier = machine.functions.get(key);
    const difference = earlier && whatDiffers(earlier, listed, !!listing.isLog || machine.loggedOnly.has(key));
    if (difference) return difference;
  }
  return undefined;
}

function add(machine: MergedListings, listing: Listing): void {
  const conflicts: string[] = [];
  const gains = new Set<string>();
  const countBefore = machine.functions.size;
  for (const listed of listing.functions) {
    const key = addressKey(listed.address);
    const earlier = machine.functions.get(key);
    const conflict = earlier && conflictBetween(earlier, listed);
    if (conflict) conflicts.push(conflict);
    gainsOfFunction(earlier, listed, gains);
    const yields = !!listing.isLog && !machine.loggedOnly.has(key);
    machine.functions.set(
      key,
      !earlier ? listed : yields ? joinFunctions(listed, earlier) : joinFunctions(earlier, listed),
    );
    if (!listing.isLog) machine.loggedOnly.delete(key);
    else if (!earlier) machine.loggedOnly.add(key);
  }
  if (machine.functions.size > MAX_FUNCTIONS) throw tooManyFunctions();

  gainsOfHost(machine, listing, gains);
  for (const bus of listing.buses ?? []) {
    const key = formatBus(bus.domain, bus.bus);
    machine.buses.set(key, joinBuses(machine.buses.get(key), bus));
  }
  machine.system = joinSystems(machine.system, listing.system);
  machine.listings.push(listing);
  credit(machine.sources, listing, machine.functions.size - countBefore, gains);
  for (const warning of listing.warnings) machine.warnings.push(warning);
  if (conflicts.length > 0) {
    machine.warnings.push({
      message: `${listing.source} disagrees with an earlier listing on ${counted(conflicts.length, 'function')}, first ${conflicts[0]}. Bytes win over text and a dump over a log; otherwise the later value is shown.`,
      line: listing.line,
    });
  }
}

const newFunctions = new WeakMap<SourceSummary, number>();

/** Listings of one format that follow each other in one file count as one source. */
function credit(sources: SourceSummary[], listing: Listing, count: number, gains: Set<string>): void {
  if (listing.sources) return void sources.push(...listing.sources);
  const { source: name, format } = listing;
  let summary = sources.at(-1);
  if (!summary || !newFunctions.has(summary) || summary.name !== name || summary.format !== format)
    sources.push((summary = { name, format, added: [] }));
  const before = newFunctions.get(summary) ?? 0;
  newFunctions.set(summary, before + count);
  const others = new Set([...summary.added.slice(before > 0 ? 1 : 0), ...gains]);
  summary.added = [...(before + count > 0 ? [counted(before + count, 'function')] : []), ...others];
}
