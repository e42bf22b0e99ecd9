/** Numbers the buses below one root bridge, and collects what each function asks for. */
import type { ConfigAccess } from '../../emulator/config-access';
import { routingId } from '../../pci/address';
import { FIRST_VF_BAR_INDEX } from '../../pci/machine';
import { counted, hex } from '../../pci/numbers';
import { resourceName } from '../../registers/bars';
import type { CapabilityDefinition } from '../../registers/capability';
import { ari } from '../../registers/extended/ari';
import { sriov, sriovControl, vfCounts, vfRouting } from '../../registers/extended/sr-iov';
import { classCode, HeaderLayout, headerType } from '../../registers/headers/common';
import { busNumbers } from '../../registers/headers/shared';
import { cardbusControl } from '../../registers/headers/type2';
import { express } from '../../registers/standard/express';
import { deviceCapabilities2, deviceControl2 } from '../../registers/standard/express/device-2';
import { findCapability, walkCapabilities, type Capability } from '../../registers/walk';
import { closedRange, windowRegisters, windowValues } from '../../registers/windows';
import type { Unassigned } from '../allocator';
import { enumerate, type BusRange, type FoundBar, type FoundFunction, type FoundWindow } from '../enumerate';
import type { Journal } from '../firmware';
import { BusBlock } from '../function-access';
import type { HostRules } from './host-rules';
import { CARDBUS_PADDING, paddingOf, type PaddingDescriptor } from './padding';

export interface Device {
  header: BusBlock;
  capabilities: readonly Capability[];
  bars: FoundBar[];
  isVga: boolean;
  parent?: Device;
  bridge?: { isCardbus: boolean; windows: FoundWindow[]; padding: PaddingDescriptor[]; children: Device[] };
  /** Why it was dropped to make room. */
  rejection?: string;
}

export interface ScannedRoot {
  buses: BusRange;
  devices: Device[];
  /** BARs that edk2 never asks room for. */
  overlooked: Unassigned[];
  /** The function at which bus numbers ran out, which ends the scan. */
  outOfBuses?: Unassigned;
}

export interface Scanner {
  access: ConfigAccess;
  rules: HostRules;
  journal: Journal;
  /** An input may leave function 0 out, but where it is really absent, edk2 looks no further. */
  isWholeMachine: boolean;
}

export const allDevicesIn = (devices: Device[]): Device[] =>
  devices.flatMap((device) => [device, ...allDevicesIn(device.bridge?.children ?? [])]);

export function unassignedBars({ address }: BusBlock, bars: FoundBar[], reason: string): Unassigned[] {
  return bars
    .filter(({ kind }) => kind !== 'rom')
    .map(({ index, size, copies }) => ({
      address,
      resource: resourceName(index),
      size: size * BigInt(copies),
      reason,
    }));
}

export function scanRoot({ access, rules, journal, isWholeMachine }: Scanner, buses: BusRange): ScannedRoot {
  const root: ScannedRoot = { buses, devices: [], overlooked: [] };
  let highestBus = buses.firstBus;
  const hasRunOut = () => root.outOfBuses !== undefined;

  const takeBusesUpTo = (bus: number, { header }: Device, purpose: string): boolean => {
    if (bus <= buses.lastBus) highestBus = Math.max(highestBus, bus);
    else {
      const reason = `Its root bridge ends at bus ${hex(buses.lastBus, 2)}, ${counted(bus - buses.lastBus, 'bus number')} short of ${purpose}.`;
      root.outOfBuses = { address: header.address, resource: 'bus', size: undefined, reason };
      journal.step(header.address, reason);
    }
    return !hasRunOut();
  };

  const scanBridge = (device: Device, layout: number): void => {
    const { header } = device;
    const isCardbus = layout === HeaderLayout.cardbus;
    const padding = isCardbus ? CARDBUS_PADDING : paddingOf(header, device.capabilities, rules);
    const windows = closeWindows(header, layout);
    device.bridge = { isCardbus, windows, padding: padding.descriptors, children: [] };
    if (!takeBusesUpTo(highestBus + 1, device, 'its secondary bus')) return;

    const secondary = highestBus;
    header.write(busNumbers.primary, header.address.bus);
    header.write(busNumbers.secondary, secondary);
    header.write(busNumbers.subordinate, buses.lastBus);
    journal.step(header.address, `Gives it bus ${hex(secondary, 2)}`);
    device.bridge.children = scanBus(secondary, device);
    if (hasRunOut() || !takeBusesUpTo(secondary + padding.buses, device, 'its bus-reserve hint')) return;
    header.write(busNumbers.subordinate, highestBus);
    if (padding.buses > 0) {
      const reason = `Its bus-reserve hint asks for ${counted(padding.buses, 'bus number')}.`;
      journal.padding(header.address, 'bus', BigInt(padding.buses), reason);
    }
    journal.step(header.address, `Ends its bus range at ${hex(highestBus, 2)}`);
  };

  const scanBus = (bus: number, parent?: Device): Device[] => {
    const functions = enumerate(access, { domain: buses.domain, firstBus: bus, lastBus: bus });
    const devices: Device[] = [];
    // The functions of one device share the buses that their virtual functions spill into.
    const spilledBuses = new Map<number, number>();
    for (const { header, bars } of functions) {
      if (hasRunOut()) break;
      if (isWholeMachine && isHidden(header, functions)) {
        root.overlooked.push(
          ...unassignedBars(header, bars, 'Its device has no multi-function function 0, so edk2 does not look for it.'),
        );
        continue;
      }
      const device = describe(header, bars, parent, rules);
      devices.push(device);
      const usesAri = forwardAri(device);
      const spill = prepareVirtualFunctions(device, root.overlooked);
      journal.step(header.address, `Finds it, with ${counted(device.bars.length, 'BAR')}`);
      const layout = header.read(headerType.layout);
      if (layout === HeaderLayout.bridge || layout === HeaderLayout.cardbus) scanBridge(device, layout);
      const slot = usesAri ? 0 : header.address.device;
      const more = spill - (spilledBuses.get(slot) ?? 0);
      if (more > 0 && !hasRunOut() && takeBusesUpTo(highestBus + more, device, 'its virtual functions')) {
        spilledBuses.set(slot, spill);
        journal.step(header.address, `Keeps ${counted(more, 'bus number')} for its virtual functions`);
      }
    }
    return devices;
  };

  root.devices = scanBus(buses.firstBus);
  return root;
}

/** Returns the windows that it has: the base of an absent one ignores writes. */
function closeWindows(header: BusBlock, layout: number): FoundWindow[] {
  if (layout === HeaderLayout.cardbus)
    [cardbusControl.prefetch0, cardbusControl.prefetch1].forEach((flag, index) => header.write(flag, index));
  const windows: FoundWindow[] = [];
  for (const registers of windowRegisters(header, layout)) {
    header.write(registers.base, 0);
    const isCleared = header.likely(registers.base) === 0;
    for (const [field, value] of windowValues(registers, closedRange(registers))) header.write(field, value);
    const isWide = registers.upper?.types.some((type) => header.read(type) === 1) ?? false;
    if (isCleared && header.likely(registers.base) !== 0) windows.push({ registers, isWide });
  }
  return windows;
}

function isHidden({ address }: BusBlock, functions: FoundFunction[]): boolean {
  if (address.function === 0) return false;
  const first = functions.find(({ header }) => header.address.device === address.device)!.header;
  return first.address.function !== 0 || first.isSet(headerType.multiFunction) === false;
}

function describe(header: BusBlock, bars: FoundBar[], parent: Device | undefined, rules: HostRules): Device {
  const capabilities = walkCapabilities(header.reader).capabilities.filter(
    ({ space }) => rules.hasExtendedSpace || space === 'standard',
  );
  const isVga =
    header.read(classCode.base) === 3 &&
    !header.read(classCode.subclass) &&
    !header.read(classCode.programmingInterface);
  return { header, capabilities, bars, isVga, parent };
}

function capabilityOf({ header, capabilities }: Device, definition: CapabilityDefinition): BusBlock | undefined {
  const found = findCapability(capabilities, definition);
  return found && new BusBlock(header.access, header.address, found.offset, found.offset + found.size);
}

/** Returns whether the port above now forwards ARI function numbers to it. */
function forwardAri(device: Device): boolean {
  if (!device.parent || !capabilityOf(device, ari)) return false;
  capabilityOf(device, sriov)?.write(sriovControl.ariHierarchy, 1);
  const port = capabilityOf(device.parent, express);
  if (!port?.isSet(deviceCapabilities2.ariForwarding)) return false;
  port.write(deviceControl2.ariForwarding, 1);
  return true;
}

/** edk2 makes room for InitialVFs, not TotalVFs. Returns how many buses past its own they reach. */
function prepareVirtualFunctions(device: Device, overlooked: Unassigned[]): number {
  const block = capabilityOf(device, sriov);
  const count = block?.read(vfCounts.initial) ?? block?.read(vfCounts.total);
  const own = device.bars.filter(({ index }) => index < FIRST_VF_BAR_INDEX);
  const virtual = device.bars.slice(own.length);
  device.bars = count ? [...own, ...virtual.map((bar) => ({ ...bar, copies: count }))] : own;
  if (!block || !count) {
    const cause = block ? 'Its InitialVFs is 0' : 'The chipset has no extended configuration space';
    overlooked.push(
      ...unassignedBars(device.header, virtual, `${cause}, so edk2 keeps no room for virtual functions.`),
    );
    return 0;
  }
  const { address } = device.header;
  const distance = (block.read(vfRouting.offset) ?? 0) + (block.read(vfRouting.stride) ?? 0) * (count - 1);
  return Math.floor((routingId(address) + distance) / 256) - address.bus;
}
