/** Creates devices one by one on their buses, and refuses what QEMU refuses. */
import { buildPart, buildPlaceholder, partNamed } from '../../emulator/catalogue';
import { numberOption, switchOption, type Options } from '../../emulator/catalogue/option-values';
import type { PartSpec } from '../../pci/host';
import { MAX_FUNCTIONS, tooManyFunctions } from '../../pci/limits';
import type { PciFunction, RootBus } from '../../pci/machine';
import { InputError, type Warning } from '../../pci/problems';
import { capabilityBlock } from '../../registers/function-capabilities';
import { isBridge } from '../../registers/identity';
import { shpc } from '../../registers/standard/shpc';
import type { Board } from './board';
import { freeSlots, hiddenFunctions, parseAddress, plug, type Bus } from './buses';
import type { Device } from './device-list';

interface Hierarchy {
  board: Board;
  devices: readonly Device[];
  /** A configuration file is missing, and may define the buses that nothing else does. */
  isIncomplete: boolean;
  roots: RootBus[];
  buses: Bus[];
  /** Where a device without `bus` goes: QEMU finds the newest root bus first. */
  usualBus: Bus;
  ids: Set<string>;
  chassisSlots: Set<string>;
  warnings: Warning[];
}

const NOT_PCI =
  /^(?:usb-|scsi-|ide-|isa-|hda-|virt(?:console|serialport)|nvme-(?:ns|subsys)|tpm-|ipmi-|ccid-|vmgenid|vmcoreinfo|vmport|vmmouse|pvpanic$|pc-dimm|nvdimm|ramfb|loader|floppy|sd-card|sga$|sb16|adlib|gus$|cs4231a|ib700|i8042|ne2k_isa|u2f-|hv-|hyperv-|vmbus-|uefi-vars|guest-loader|(?:intel|amd)-iommu|arm-smmuv3|vfio-(?:ap|ccw|platform))|-(?:device|cpu)$/;
/** The tree holds these already; and a MAC address identifies its owner. */
const NOT_OF_THE_PART = new Set(['driver', 'id', 'bus', 'addr', 'multifunction', 'mac']);
const MOST_BRIDGES = 256;

function specOf(device: Device): PartSpec {
  const options = Object.fromEntries(Object.entries(device).filter(([key]) => !NOT_OF_THE_PART.has(key)));
  return { model: device.driver, ...(device.id && { id: device.id }), options };
}

const busNamed = ({ buses }: Hierarchy, name: string | undefined) => buses.find((bus) => bus.name === name);
const qemuPartOf = ({ driver }: Device) => (partNamed(driver)?.isQemuDevice ? partNamed(driver) : undefined);

function isPci(hierarchy: Hierarchy, device: Device): boolean {
  if (qemuPartOf(device)) return true;
  if (NOT_PCI.test(device.driver)) return false;
  if (/(?:^|-)pcie?(?:-|$)/.test(device.driver) || busNamed(hierarchy, device.bus)) return true;
  if (device.bus !== undefined) return /^pcie?\.\d+$/.test(device.bus);
  if (device.addr !== undefined) return true;
  hierarchy.warnings.push({
    message: `${device.driver.slice(0, 60)} is not in the catalogue and has no PCI address, so it is left out. If it is a PCI device, give it bus= and addr=.`,
  });
  return false;
}

/** A bridge for a bus that the missing file would define, in the highest slot that no device asks for. */
function standIn(hierarchy: Hierarchy, name: string): Bus {
  const main = hierarchy.buses[0]!;
  const asked = hierarchy.devices
    .filter(({ bus = main.name, addr }) => bus === main.name && addr)
    .map(({ addr }) => parseAddress(addr!).device);
  const slot = freeSlots(main).findLast((each) => !asked.includes(each));
  const driver = main.socket.isExpress && !/^pci\.\d+$/.test(name) ? 'pcie-root-port' : 'pci-bridge';
  const chassis = String(255 - (slot ?? 0));
  const numbering: Options = driver === 'pci-bridge' ? { chassis_nr: chassis } : { chassis };
  create(hierarchy, {
    driver,
    id: name,
    bus: main.name,
    ...(slot && { addr: slot.toString(16) }),
    ...numbering,
  });
  hierarchy.warnings.push({
    message: `Nothing here defines bus ${name.slice(0, 60)}, so a ${driver} at a made-up address stands in for it.`,
  });
  return Object.assign(busNamed(hierarchy, name)!, { refusesSlotZero: false });
}

function busFor(hierarchy: Hierarchy, { bus: name }: Device): Bus {
  const bus = name === undefined ? hierarchy.usualBus : busNamed(hierarchy, name);
  if (bus) return bus;
  const isLater = hierarchy.devices.some(({ id }) => id === name) && !hierarchy.ids.has(name!);
  if (hierarchy.isIncomplete && name && !isLater && !hierarchy.ids.has(name)) return standIn(hierarchy, name);
  const known = hierarchy.buses
    .slice(0, 12)
    .map((each) => each.name)
    .join(', ');
  throw new InputError(
    `There is no bus ${name!.slice(0, 60)}. ${isLater ? 'Move the device that makes it before this one.' : `Use one that is defined before it: ${known}.`}`,
  );
}

function addExpander(hierarchy: Hierarchy, device: Device, on: Bus): void {
  const { roots, buses } = hierarchy;
  const isExpress = device.driver === 'pxb-pcie';
  if (on !== buses[0]) throw new InputError(`An expander must be on the main root bus. Add bus=${buses[0]!.name}.`);
  if (isExpress !== on.socket.isExpress)
    throw new InputError(`It does not fit this machine’s root bus. Use ${isExpress ? 'pxb' : 'pxb-pcie'}.`);
  const number = numberOption(device, 'bus_nr', 255) ?? 0;
  if (roots.some(({ bus }) => bus === number))
    throw new InputError(`Root bus ${number} exists already. Give it another bus_nr.`);
  const numaNode = numberOption(device, 'numa_node', 0xffff);
  const root: RootBus = {
    domain: 0,
    bus: number,
    facts: { part: specOf(device), ...(numaNode !== undefined && { numaNode }) },
    functions: [],
  };
  const name = (isExpress && device.id) || 'pxb-internal';
  const bus: Bus = { name, socket: { ...on.socket, isExpress }, functions: root.functions };
  roots.push(root);
  buses.push(bus);
  hierarchy.usualBus = bus;
  if (isExpress) return;
  // The conventional expander brings a bridge, and its id names the bus behind that.
  const bridge = buildPart({ model: 'pci-bridge', options: { chassis_nr: String(number), shpc: 'off' } }, bus.socket);
  plug(bus, bridge, undefined, false);
  addBusBehind(hierarchy, bridge, device.id);
}

function addBusBehind({ buses, board }: Hierarchy, bridge: PciFunction, id: string | undefined): void {
  if (buses.length > MOST_BRIDGES)
    throw new InputError('A segment has only 256 buses. Take out some bridges or ports.');
  const { role } = partNamed(bridge.facts.part!.model)!;
  const isExpress = role.endsWith('-port');
  const prefix = isExpress ? 'pcie' : 'pci';
  const name = id ?? `${prefix}.${buses.filter((bus) => bus.name.startsWith(`${prefix}.`)).length}`;
  // ACPI takes hot-plug over from the controller of each bridge that is there from the start.
  const refusesSlotZero = !board.acpiHotplug && !!capabilityBlock(bridge, shpc);
  buses.push({
    name,
    role,
    refusesSlotZero,
    socket: { isExpress, isRootBus: false, acpiHotplug: board.acpiHotplug },
    functions: bridge.children,
  });
}

function claimNames({ ids, chassisSlots }: Hierarchy, device: Device): void {
  if (device.id !== undefined && ids.has(device.id))
    throw new InputError('An earlier device has the same id. Rename one of them.');
  if (device.id !== undefined) ids.add(device.id);
  const role = qemuPartOf(device)?.role;
  if (device.driver.startsWith('pci-bridge') && !numberOption(device, 'chassis_nr', 255))
    throw new InputError('A PCI bridge needs a chassis number. Add chassis_nr=1 or higher.');
  if (role !== 'root-port' && role !== 'downstream-port') return;
  const pair = `chassis ${numberOption(device, 'chassis', 255) ?? 0} and slot ${numberOption(device, 'slot', 0xffff) ?? 0}`;
  if (chassisSlots.has(pair))
    throw new InputError(`An earlier port has ${pair} too. Give each port its own chassis= or slot=.`);
  chassisSlots.add(pair);
}

/** An unknown device that others name as their bus must be a bridge. */
function unknownDevice({ devices, warnings }: Hierarchy, device: Device, { socket }: Bus): PciFunction {
  const spec = specOf(device);
  const name = `${spec.model}${spec.id ? ` (${spec.id})` : ''}`.slice(0, 80);
  if (device.id !== undefined && devices.some(({ bus }) => bus === device.id)) {
    const model = socket.isExpress ? 'pcie-root-port' : 'pci-bridge';
    warnings.push({ message: `${name} is not in the catalogue, so a ${model} stands in for it.` });
    return buildPart({ model, id: device.id, options: {} }, socket);
  }
  warnings.push({
    message: `${name} is a placeholder: the input gives neither its ids nor its BARs. Set its BARs to see what fits.`,
  });
  return buildPlaceholder(spec);
}

function create(hierarchy: Hierarchy, device: Device): void {
  const bus = busFor(hierarchy, device);
  claimNames(hierarchy, device);
  const fn = qemuPartOf(device) ? buildPart(specOf(device), bus.socket) : unknownDevice(hierarchy, device, bus);
  if (bus.socket.isRootBus && bus !== hierarchy.buses[0] && !isBridge(fn))
    throw new InputError(`Only bridges and ports go on an expander’s bus, ${bus.name}. Name another with bus=.`);
  plug(bus, fn, device.addr, switchOption(device, 'multifunction') ?? false);
  if (device.driver === 'pxb' || device.driver === 'pxb-pcie') addExpander(hierarchy, device, bus);
  else if (isBridge(fn)) addBusBehind(hierarchy, fn, device.id);
}

export function rootsOf(
  board: Board,
  devices: readonly Device[],
  isIncomplete: boolean,
  warnings: Warning[],
): RootBus[] {
  if (devices.length > MAX_FUNCTIONS) throw tooManyFunctions();
  const root: RootBus = { domain: 0, bus: 0, functions: [] };
  const isExpress = board.chipset !== 'pc';
  const main: Bus = {
    name: isExpress ? 'pcie.0' : 'pci.0',
    socket: { isExpress, isRootBus: true, acpiHotplug: board.acpiHotplug },
    functions: root.functions,
  };
  const hierarchy: Hierarchy = {
    board,
    devices,
    isIncomplete,
    roots: [root],
    buses: [main],
    usualBus: main,
    ids: new Set(),
    chassisSlots: new Set(),
    warnings,
  };
  for (const device of devices) {
    try {
      if (isPci(hierarchy, device)) create(hierarchy, device);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const name = `${device.driver}${device.id ? `,id=${device.id}` : ''}`.slice(0, 80);
      throw new InputError(`QEMU would refuse -device ${name}. ${error.message}`);
    }
  }
  for (const message of hierarchy.buses.flatMap(hiddenFunctions)) warnings.push({ message });
  return hierarchy.roots.toSorted((a, b) => a.bus - b.bus);
}
