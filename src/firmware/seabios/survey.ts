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
  const roots = new Set(rootBusesOf(host).map(({ firstBus }) => firstBus));
  const owners = new Map<number, Device>();
  const onRoots: Device[] = [];
  const refuse = ({ header: { address } }: Device, reason: string) =>
    unassigned.push({ address, resource: 'bus', size: undefined, reason });
  const mend = 'Raise or remove the bus-reserve hint that is too small.';

  const noteBridge = (bridge: Device) => {
    const { header } = bridge;
    const bus = header.likely(busNumbers.secondary);
    const earlier = owners.get(bus);
    if (bus <= header.address.bus) {
      refuse(bridge, 'No bus number is left for it.');
      return;
    }
    if (earlier) refuse(earlier, `It loses its bus to ${shortAddress(header.address)}. ${mend}`);
    owners.set(bus, bridge);
  };

  for (let bus = host.firstBus; bus <= host.lastBus; bus++) {
    const owner = owners.get(bus);
    // Every number up to the highest one heard of is tried. What answers where no known bridge leads passes for a root's.
    if (bus > Math.max(...roots, ...owners.keys())) break;
    const devices = devicesOn(boot, host.domain, bus, unassigned);
    if (owner) owner.behind = { bus, devices };
    else onRoots.push(...devices);
    if (owner && owner.header.likely(busNumbers.subordinate) < bus)
      refuse(owner, `Its last bus lies before its first. ${mend}`);
    for (const device of devices) {
      if (isPciBridge(device.header)) noteBridge(device);
      else if (device.header.read(headerType.layout) === HeaderLayout.cardbus)
        refuse(device, 'SeaBIOS does not set up CardBus bridges.');
    }
  }
  return onRoots;
}

function devicesOn({ access, journal, sees }: Boot, domain: number, bus: number, unassigned: Unassigned[]): Device[] {
  // A range of one bus makes the enumerator size BARs and leave bridges alone.
  return enumerate(access, { domain, firstBus: bus, lastBus: bus }).flatMap(({ header, bars: all }) => {
    const { address } = header;
    const bars = all.filter(({ index }) => index <= ROM_INDEX);
    if (!sees(header)) {
      const reason = 'Its device has no function 0, so SeaBIOS does not find it.';
      for (const { index, size } of bars) unassigned.push({ address, resource: resourceName(index), size, reason });
      return [];
    }
    const rest = all.length > bars.length ? ', and leaves its SR-IOV BARs to the operating system' : '';
    journal.step(address, `Finds it with ${counted(bars.length, 'BAR')}${rest}`);
    return [{ header, bars, kind: (header.likely(classCode.base) << 8) | header.likely(classCode.subclass) }];
  });
}

/** Each bridge comes before what is behind it. */
export function allDevices(devices: Device[]): Device[] {
  return devices.flatMap((device) => [device, ...allDevices(device.behind?.devices ?? [])]);
}
