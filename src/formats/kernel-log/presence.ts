/** Decides which of the functions that a log names belong in the picture. */
import { shortAddress } from '../../pci/address';
import { groupBy } from '../../pci/grouping';
import { counted } from '../../pci/numbers';
import { bridgeTo, type Boot, type LoggedFunction } from './boot';
import { errorReportsOf } from './error-reports';

export interface Presence {
  shown: LoggedFunction[];
  /** Removed, and not shown. */
  gone: LoggedFunction[];
  notes: string[];
}

const MAX_NAMED = 8;

const isInTrouble = (fn: LoggedFunction) =>
  !!fn.facts.failures || errorReportsOf(fn).length > 0 || [...fn.resources.values()].some(({ hasFailed }) => hasFailed);

/** The nearest bridge above a bus that has not been removed. */
export function survivorAbove(boot: Boot, place: { domain: number; bus: number }): LoggedFunction | undefined {
  let bridge = bridgeTo(boot, place);
  while (bridge?.isRemoved) bridge = bridgeTo(boot, bridge.address);
  return bridge;
}

export function presenceIn(boot: Boot, source: string): Presence {
  const named = [...boot.functions.values()];
  // Beside functions that the log identifies, a bare address earns a place only by its trouble or its part in the tree.
  const hasScan = named.some((fn) => fn.isDiscovered);
  const isBare = (fn: LoggedFunction) =>
    hasScan && fn.facts.vendorId === undefined && fn.layout === undefined && !fn.facts.link && !isInTrouble(fn);
  const all = named.filter((fn) => !isBare(fn));

  // What was removed in trouble is why the log is being read, so it stays unless something else took its place.
  const kept = new Set<LoggedFunction>();
  const isAnyLeft = all.some((fn) => !fn.isRemoved);
  for (const [port, members] of groupBy(all, (fn) => survivorAbove(boot, fn.address))) {
    const removed = members.filter((fn) => fn.isRemoved);
    const isVacant = !port || removed.length === members.length;
    if (!isAnyLeft || (isVacant && removed.some(isInTrouble))) for (const fn of removed) kept.add(fn);
  }
  const gone = all.filter((fn) => fn.isRemoved && !kept.has(fn));

  const note = (functions: LoggedFunction[], sentence: (which: string) => string) => {
    const names = functions.slice(0, MAX_NAMED).map(({ address }) => shortAddress(address));
    const list = `${names.join(', ')}${functions.length > MAX_NAMED ? ' and others' : ''}`;
    return functions.length > 0 ? [sentence(`${counted(functions.length, 'function')} (${list})`)] : [];
  };
  return {
    shown: all.filter((fn) => !fn.isRemoved || kept.has(fn)),
    gone,
    notes: [
      ...note(
        [...kept],
        (which) => `The kernel removes ${which} before ${source} ends. The state before the removal is shown.`,
      ),
      ...note(
        gone,
        (which) =>
          `The kernel removes ${which} before ${source} ends. Cut the log off earlier to see the state before that.`,
      ),
      ...note(
        named.filter(isBare),
        (which) =>
          `Left out ${which} that ${source} mentions but does not identify. Open the unfiltered log to see everything.`,
      ),
    ],
  };
}
