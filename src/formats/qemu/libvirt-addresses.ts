/** Gives each device without an address the one that libvirt would, adding controllers where slots run out. */
import { implied } from './libvirt-defaults';
import { guestDeviceOf, type Chipset, type GuestAddress, type GuestDevice } from './libvirt-devices';
import { refusal } from './libvirt-elements';
import type { Element } from '../xml/parse';

const ROOT_PORT = 'pcie-root-port';
const CONVENTIONAL = ['conventional', 'pci-bridge'];
const PORT = { first: 0, last: 0, takes: ['express', 'pcie-switch-upstream-port', 'pcie-to-pci-bridge'] };

/** What libvirt puts on each bus unasked. It keeps endpoints off buses that cannot hot-plug. */
const BUSES: Record<string, { first: number; last: number; takes: string[] }> = {
  'pci-root': { first: 1, last: 31, takes: [...CONVENTIONAL, 'pci-expander-bus'] },
  'pcie-root': { first: 1, last: 31, takes: [ROOT_PORT, 'dmi-to-pci-bridge', 'pcie-expander-bus', 'integrated'] },
  'pci-bridge': { first: 1, last: 31, takes: CONVENTIONAL },
  'pcie-to-pci-bridge': { first: 1, last: 31, takes: CONVENTIONAL },
  'dmi-to-pci-bridge': { first: 0, last: 31, takes: ['pci-bridge'] },
  'pci-expander-bus': { first: 0, last: 31, takes: CONVENTIONAL },
  'pcie-expander-bus': { first: 0, last: 31, takes: [ROOT_PORT, 'dmi-to-pci-bridge'] },
  'pcie-switch-upstream-port': { first: 0, last: 31, takes: ['pcie-switch-downstream-port'] },
  'pcie-switch-downstream-port': PORT,
  [ROOT_PORT]: PORT,
};

/** After the PCI controllers, elements get their slots in this order. */
const ORDER = 'filesystem interface sound controller disk hostdev memballoon rng watchdog video shmem input'.split(' ');

export const isBus = ({ plug }: GuestDevice): boolean => Object.hasOwn(BUSES, plug);

function rankOf(device: GuestDevice): number {
  const place = ORDER.indexOf(device.element.name);
  return isBus(device) ? device.index! - 256 : place < 0 ? ORDER.length : place;
}

/** The four functions of an ICH9 USB controller share a slot. */
function usbFunctionOf({ model }: GuestDevice): number | undefined {
  return model === 'ich9-usb-ehci1' ? 7 : model.startsWith('ich9-usb-uhci') ? Number(model.at(-1)) - 1 : undefined;
}

/** The slots on the root bus where the real chipset has this device. */
function customarySlots(device: GuestDevice, chipset: Chipset, isPrimaryVideo: boolean): number[] {
  if (isPrimaryVideo && chipset !== 'virt') return [chipset === 'pc' ? 2 : 1];
  if (chipset !== 'q35') return [];
  if (usbFunctionOf(device) !== undefined) return [0x1d, 0x1a];
  if (device.plug === 'dmi-to-pci-bridge') return [0x1e];
  return device.model === 'ich9-intel-hda' ? [0x1b] : [];
}

/** One try with the controllers that there are. It ends at the first device that finds no slot. */
function place(devices: GuestDevice[], chipset: Chipset, primaryVideo: Element | undefined) {
  const addresses = new Map<GuestDevice, GuestAddress>();
  const slots = new Map<number, (GuestDevice | undefined)[]>();
  const usbSlots = new Map<number | undefined, GuestAddress>();
  const chipsetSlot = { pc: 1, q35: 0x1f, virt: 0 }[chipset];
  const isFree = (bus: number, slot: number) => !slots.has(bus * 32 + slot) && (bus > 0 || slot !== chipsetSlot);
  const take = (device: GuestDevice, address: GuestAddress) => {
    const key = address.bus * 32 + address.slot;
    const functions = slots.get(key) ?? [];
    const other = functions[address.function];
    if (other) throw refusal(device.element, `has the same PCI address as the one at line ${other.element.line}`);
    functions[address.function] = device;
    slots.set(key, functions);
    addresses.set(device, address);
    if (usbFunctionOf(device) !== undefined) usbSlots.set(device.index, address);
  };
  const takeSlot = (device: GuestDevice, found: GuestAddress | undefined) => {
    const usbFunction = usbFunctionOf(device);
    const address = (usbFunction === undefined ? undefined : usbSlots.get(device.index)) ?? found;
    if (address) take(device, { ...address, function: usbFunction ?? address.function });
    return address;
  };
  const root = { index: 0, plug: chipset === 'pc' ? 'pci-root' : 'pcie-root' };
  const buses = [root, ...devices.filter(isBus)];
  const firstFree = (device: GuestDevice): GuestAddress | undefined => {
    const plug = device.model === 'virtio-iommu-pci' && chipset !== 'pc' ? 'integrated' : device.plug;
    for (const { index: bus = 0, plug: model } of buses) {
      if (isBus(device) && bus >= device.index!) break;
      const { first, last, takes } = BUSES[model]!;
      if (!takes.includes(plug)) continue;
      for (let slot = first; slot <= last; slot++) {
        if (isFree(bus, slot)) return { bus, slot, function: 0 };
        const functions = slots.get(bus * 32 + slot);
        if (plug !== ROOT_PORT || !functions?.every((other) => other?.plug === ROOT_PORT)) continue;
        for (let free = 0; free < 8; free++) if (!functions[free]) return { bus, slot, function: free };
      }
    }
    return undefined;
  };

  for (const device of devices) if (device.address) take(device, device.address);
  for (const device of devices.filter((each) => !addresses.has(each))) {
    const slot = customarySlots(device, chipset, device.element === primaryVideo).find((each) => isFree(0, each));
    if (chipset === 'pc' && device.model === 'piix3-usb-uhci' && device.index === 0)
      take(device, { bus: 0, slot: 1, function: 2 });
    else takeSlot(device, slot === undefined ? undefined : { bus: 0, slot, function: 0 });
  }
  const unplaced = devices.find((device) => !addresses.has(device) && !takeSlot(device, firstFree(device)));
  return { addresses, unplaced, hasSparePort: buses.some((bus) => BUSES[bus.plug] === PORT && isFree(bus.index!, 0)) };
}

/** Every device with its address, PCI controllers first and by index. */
export function withAddresses(given: GuestDevice[], chipset: Chipset, primaryVideo?: Element): GuestDevice[] {
  const devices = [...given];
  const indices = new Set([0]);
  for (const { index, element } of given.filter(isBus)) {
    if (indices.has(index!)) throw refusal(element, `repeats the index ${index} of another PCI controller`);
    indices.add(index!);
  }
  const addController = (model: string, { element }: GuestDevice, index = indices.size) => {
    if (index > 255) throw refusal(element, 'finds no free PCI slot on 256 buses', 'Remove some devices.');
    indices.add(index);
    devices.push(guestDeviceOf(implied(element, 'controller', { type: 'pci', model, index: `${index}` }), chipset)!);
  };

  const lastIndex = given.reduce((last, { address }) => Math.max(last, address?.bus ?? 0), Math.max(...indices));
  for (let index = 1; index <= lastIndex; index++) {
    if (indices.has(index)) continue;
    const hasSlots = given.some(({ address }) => address?.bus === index && address.slot > 0);
    const needsDmi = given.some((each) => each.plug === 'pci-bridge' && !each.address && each.index === index + 1);
    const express = hasSlots ? 'pcie-to-pci-bridge' : needsDmi ? 'dmi-to-pci-bridge' : ROOT_PORT;
    addController(chipset === 'pc' ? 'pci-bridge' : express, given[0]!, index);
  }

  for (;;) {
    devices.sort((a, b) => rankOf(a) - rankOf(b));
    const { addresses, unplaced, hasSparePort } = place(devices, chipset, primaryVideo);
    if (unplaced && isBus(unplaced))
      throw refusal(
        unplaced.element,
        `needs a slot for a ${unplaced.plug}, and no PCI controller of a lower index has one free`,
        'Add a controller that takes it, or give it an <address>.',
      );
    if (unplaced) {
      if (chipset !== 'pc') addController(ROOT_PORT, unplaced);
      if (unplaced.plug === 'conventional')
        addController(chipset === 'pc' ? 'pci-bridge' : 'pcie-to-pci-bridge', unplaced);
    } else if (chipset !== 'pc' && indices.size > lastIndex + 1 && indices.size < 256 && !hasSparePort) {
      // Where libvirt had to add ports, it adds one more for hot-plug.
      addController(ROOT_PORT, devices[0]!);
    } else return devices.map((device) => ({ ...device, address: addresses.get(device) }));
  }
}
