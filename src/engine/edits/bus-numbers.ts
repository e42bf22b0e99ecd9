/** Finds bus numbers for what an edit adds, and disturbs as few others as it can. */
import type { Machine, PciFunction, RootBus } from '../../pci/machine';
import { counted } from '../../pci/numbers';
import { BEST_COMMAND, InputError } from '../../pci/problems';
import { busNumbers } from '../../registers/headers/shared';
import { busesOf, isBridge } from '../../registers/identity';
import { busRangeOf } from '../platforms/root-buses';
import { edit, withDescendants } from './draft';

export interface Numbers {
  primary: number;
  secondary: number;
  subordinate: number;
}

/** How many buses past their own the virtual functions among them lie. */
export const spillOf = (functions: PciFunction[]): number =>
  functions.reduce((most, { busOffset = 0 }) => Math.max(most, busOffset), 0);

/** How many bus numbers these functions need past that of their own bus. */
export const busesNeededBehind = (functions: PciFunction[]): number =>
  functions.filter(isBridge).reduce((sum, each) => sum + busesNeededBy(each), spillOf(functions));

const busesNeededBy = ({ children }: PciFunction): number => 1 + busesNeededBehind(children);

export function writeBusNumbers(fn: PciFunction, numbers: Numbers): void {
  const header = edit(fn);
  for (const name of ['primary', 'secondary', 'subordinate'] as const) header.set(busNumbers[name], numbers[name]);
}

/** The runs of numbers from `first` to `last` that none of the bridges holds. */
export function freeBusRuns(functions: PciFunction[], first: number, last: number): [number, number][] {
  const held = functions.map(busesOf).filter((buses) => buses?.secondary);
  const runs: [number, number][] = [];
  for (let bus = first; bus <= last; bus++) {
    if (held.some((buses) => buses!.secondary! <= bus && bus <= (buses!.subordinate ?? buses!.secondary!))) continue;
    const run = runs.at(-1);
    if (run?.[1] === bus - 1) run[1] = bus;
    else runs.push([bus, bus]);
  }
  return runs;
}

function plan(root: RootBus, lastBus: number, added: ReadonlySet<PciFunction>, keepsNumbers: boolean) {
  const numbers = new Map<PciFunction, Numbers>();
  const numberBelow = (functions: PciFunction[], bus: number, last: number): number => {
    let highest = bus + spillOf(functions);
    const wanted = (fn: PciFunction) => {
      if (!keepsNumbers) return 0;
      if (!added.has(fn)) return busesOf(fn)!.secondary!;
      const gaps = freeBusRuns(functions, highest + 1, last);
      return gaps.find(([from, to]) => to - from + 1 >= busesNeededBy(fn))?.[0] ?? Infinity;
    };
    // A bridge that firmware left without a bus stays so, unless something needs it now.
    const bridges = functions
      .filter((fn) => isBridge(fn) && (added.has(fn) || fn.children.length > 0 || busesOf(fn)!.secondary))
      .map((fn) => ({ fn, from: wanted(fn) }))
      .sort((a, b) => (a.from === b.from ? 0 : a.from - b.from));
    for (const { fn, from } of bridges) {
      const secondary = Math.max(highest + 1, from === Infinity ? 0 : from);
      const reserved = keepsNumbers ? (busesOf(fn)!.subordinate ?? 0) : 0;
      highest = Math.max(reserved, numberBelow(fn.children, secondary, reserved));
      numbers.set(fn, { primary: bus, secondary, subordinate: highest });
    }
    return highest;
  };
  return { numbers, shortBy: numberBelow(root.functions, root.bus, lastBus) - lastBus };
}

/** Numbers the `added` bridges in a draft. Returns how many other buses got a new number. */
export function settleBusNumbers(machine: Machine, root: RootBus, added: ReadonlySet<PciFunction>): number {
  if (withDescendants(root.functions).some((fn) => isBridge(fn) && busesOf(fn)!.secondary === undefined))
    throw new InputError(`This input does not say which bus numbers are free. Open the output of \`${BEST_COMMAND}\`.`);
  const { lastBus } = busRangeOf(machine, root);
  const gentle = plan(root, lastBus, added, true);
  const { numbers, shortBy } = gentle.shortBy > 0 ? plan(root, lastBus, added, false) : gentle;
  if (shortBy > 0)
    throw new InputError(
      `Its root bus is short of ${counted(shortBy, 'bus number')}. Remove a bridge, or use another root bus.`,
    );
  let renumbered = 0;
  const apply = (functions: PciFunction[], hasMoved: boolean) => {
    for (const fn of functions) {
      const [now, old] = [numbers.get(fn), busesOf(fn)];
      if (!now) continue;
      const isNew = now.secondary !== old!.secondary;
      if (isNew && !added.has(fn)) renumbered++;
      if (hasMoved || isNew || now.subordinate !== (old!.subordinate ?? now.subordinate)) writeBusNumbers(fn, now);
      apply(fn.children, isNew);
    }
  };
  apply(root.functions, false);
  return renumbered;
}
