import { mapMachine, type Machine, type PciFunction } from '../../pci/machine';
import { InputError } from '../../pci/problems';
import { WritableBlock } from '../../registers/block';
import { busNumbers } from '../../registers/headers/shared';
import { isBridge } from '../../registers/identity';

const BUS_COUNT = 256;

/**
 * A copy with buses numbered depth first, so that every function has an address of its own.
 * A root bus with too few numbers above it borrows free ones: running out is for its firmware to report.
 */
export function numberBuses(machine: Machine): Machine {
  const numbered = mapMachine(machine, (fn) => (isBridge(fn) ? { ...fn, config: fn.config.clone() } : fn));
  const taken = new Set(numbered.roots.map(({ domain, bus }) => domain * BUS_COUNT + bus));
  for (const { domain, bus, functions } of numbered.roots) {
    let last = bus;
    const takeNext = () => {
      for (let tries = 0; tries < BUS_COUNT; tries++) {
        last = (last + 1) % BUS_COUNT;
        if (last === 0 || taken.has(domain * BUS_COUNT + last)) continue;
        taken.add(domain * BUS_COUNT + last);
        return last;
      }
      throw new InputError(
        'This machine needs more than the 256 buses that a segment has. Take out some bridges or ports.',
      );
    };
    const number = (siblings: PciFunction[], primary: number) => {
      for (const bridge of siblings.filter(isBridge)) {
        const [header, secondary] = [new WritableBlock(bridge.config), takeNext()];
        number(bridge.children, secondary);
        header.set(busNumbers.primary, primary);
        header.set(busNumbers.secondary, secondary);
        header.set(busNumbers.subordinate, last < secondary ? BUS_COUNT - 1 : last);
      }
    };
    number(functions, bus);
  }
  return numbered;
}
