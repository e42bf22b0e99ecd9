/** The first pass: bus numbers, depth first. */
import type { ConfigAccess } from '../../emulator/config-access';
import { counted, hex } from '../../pci/numbers';
import { HeaderLayout, headerType } from '../../registers/headers/common';
import { busNumbers } from '../../registers/headers/shared';
import type { HostBridge } from '../allocator';
import type { BusRange } from '../enumerate';
import type { Journal } from '../firmware';
import { BusBlock } from '../function-access';
import { hintsOf } from './bridge-traits';

/** One run of the firmware. */
export interface Boot {
  access: ConfigAccess;
  journal: Journal;
  /** Whether a function is looked at. */
  sees: (header: BusBlock) => boolean;
}

export const rootBusesOf = (host: HostBridge): BusRange[] =>
  (host.rootBuses ?? [host]).toSorted((a, b) => a.firstBus - b.firstBus);

/** Returns why the firmware never finishes, if it does not. */
export function numberBuses(boot: Boot, host: HostBridge): string | undefined {
  let highest = -1;
  for (const [index, root] of rootBusesOf(host).entries()) {
    // One count runs through all roots, so a root that a reserve hint has jumped over is never scanned.
    if (root.firstBus <= highest) continue;
    highest = numberBehind(boot, root.firstBus, root, host.lastBus);
    if (index > 0 && highest < root.firstBus)
      return `A bus-reserve hint below root bus ${hex(root.firstBus, 2)} is too small, so SeaBIOS scans that bus for ever. Raise or remove the hint.`;
  }
  return undefined;
}

/** Returns the number after which counting goes on. */
function numberBehind(boot: Boot, bus: number, root: BusRange, lastBus: number): number {
  let highest = bus;
  for (const bridge of bridgesOn(boot, root.domain, bus)) {
    if (highest >= root.lastBus) continue;
    const secondary = highest + 1;
    bridge.write(busNumbers.primary, bus);
    bridge.write(busNumbers.secondary, secondary);
    bridge.write(busNumbers.subordinate, root.lastBus);
    boot.journal.step(bridge.address, `Gives it bus ${hex(secondary, 2)}`);
    // After a count that fell back, the number may be that of this bus or of one above it.
    const used = secondary > bus ? numberBehind(boot, secondary, root, lastBus) : secondary;
    highest = subordinateOf(boot, bridge, secondary, used, lastBus);
    bridge.write(busNumbers.subordinate, highest);
    boot.journal.step(
      bridge.address,
      highest < used
        ? `Ends its buses at ${hex(highest, 2)}, short of ${hex(used, 2)}: SeaBIOS takes a bus-reserve hint that adds nothing for a bus number`
        : `Ends its buses at ${hex(highest, 2)}`,
    );
  }
  return highest;
}

function subordinateOf({ journal }: Boot, bridge: BusBlock, secondary: number, used: number, lastBus: number): number {
  const hint = hintsOf(bridge).bus;
  if (hint === undefined) return used;
  const asked = Number(hint & 0xffn);
  const count = secondary + asked > 0xff ? 0 : asked;
  // A fault of the real firmware: a count that reserves nothing more is stored as if it were a bus number.
  if (secondary + count <= used) return count;
  const last = Math.min(secondary + count, lastBus);
  if (last > used)
    journal.padding(
      bridge.address,
      'bus',
      BigInt(last - used),
      `Its hint asks for ${counted(count, 'bus number')} after its own.`,
    );
  return last;
}

export const isPciBridge = (header: BusBlock): boolean => header.read(headerType.layout) === HeaderLayout.bridge;

function headerAt(access: ConfigAccess, domain: number, bus: number, number: number): BusBlock | undefined {
  const address = { domain, bus, device: number >> 3, function: number & 7 };
  const { value, known } = access.read(address, 0, 2);
  return known === 0xffff && value === 0xffff ? undefined : new BusBlock(access, address);
}

function bridgesOn({ access, sees }: Boot, domain: number, bus: number): BusBlock[] {
  return Array.from({ length: 256 }, (_, number) => headerAt(access, domain, bus, number) ?? [])
    .flat()
    .filter((header) => isPciBridge(header) && sees(header));
}
