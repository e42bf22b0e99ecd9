/** The second pass: what answers once the buses have numbers. */
import { shortAddress } from '../../pci/address';
import { ROM_INDEX } from '../../pci/machine';
import { counted } from '../../pci/numbers';
import { resourceName } from '../../registers/bars';
import { classCode, HeaderLayout, headerType } from '../../registers/headers/common';
import { busNumbers } from '../../registers/headers/shared';
import type { HostBridge, Unassigned } from '../allocator';
import { enumerate, type FoundBar } from '../enumerate';
import type { BusBlock } from '../function-access';
import { isPciBridge, rootBusesOf, type Boot } from './bus-numbers';

export interface Device {
  header: BusBlock;
  /** Base class and subclass. */
  kind: number;
  /** Without SR-IOV BARs, of which SeaBIOS knows nothing. */
  bars: FoundBar[];
  /** Present on a bridge that has a bus of its own. */
  behind?: { bus: number; devices: Device[] };
}

/** The devices of all root buses as one list, since they share one set of ranges. */
export function survey(boot: Boot, host: HostBridge, unassigned: Unassigned[]): Device[] {
  const roots = rootBusesOf(host);
  const owners = new Map<number, BusBlock>();

  const follow = (header: BusBlock): Device['behind'] => {
    const { address } = header;
    const refuse = (reason: string) => void unassigned.push({ address, resource: 'bus', size: undefined, reason });
    if (header.read(headerType.layout) === HeaderLayout.cardbus)
      return refuse('SeaBIOS does not set up CardBus bridges.');
    if (!isPciBridge(header)) return undefined;
    const bus = header.likely(busNumbers.secondary);
    const owner = owners.get(bus);
    if (bus <= address.bus) return refuse('No bus number is left for it.');
    if (owner)
      return refuse(
        `It got the same bus as ${shortAddress(owner.address)}, after a bus-reserve hint that is too small. Raise or remove that hint.`,
      );
    owners.set(bus, header);
    if (header.likely(busNumbers.subordinate) < bus)
      refuse('A bus-reserve hint is too small, so its last bus lies before its first. Raise or remove the hint.');
    return { bus, devices: devicesOn(bus) };
  };

  const devicesOn = (bus: number): Device[] =>
    // A range of one bus makes the enumerator size BARs and leave bridges alone.
    enumerate(boot.access, { domain: host.domain, firstBus: bus, lastBus: bus }).flatMap(({ header, bars: all }) => {
      const { address } = header;
      const bars = all.filter(({ index }) => index <= ROM_INDEX);
      if (!boot.sees(header)) {
        const reason = 'Its device has no function 0, so SeaBIOS does not find it.';
        for (const { index, size } of bars) unassigned.push({ address, resource: resourceName(index), size, reason });
        return [];
      }
      const rest = all.length > bars.length ? ', and leaves its SR-IOV BARs to the operating system' : '';
      boot.journal.step(address, `Finds it with ${counted(bars.length, 'BAR')}${rest}`);
      const kind = (header.likely(classCode.base) << 8) | header.likely(classCode.subclass);
      return [{ header, kind, bars, behind: follow(header) }];
    });

  return roots.flatMap(({ firstBus }) => devicesOn(firstBus));
}

/** Each bridge comes before what is behind it. */
export function allDevices(devices: Device[]): Device[] {
  return devices.flatMap((device) => [device, ...allDevices(device.behind?.devices ?? [])]);
}
