/** A libvirt domain as the QEMU command line that libvirt would run, as far as PCI depends on it. */
import { groupBy } from '../../pci/grouping';
import { prefixedHex } from '../../pci/numbers';
import type { Warning } from '../../pci/problems';
import type { Element } from '../xml/parse';
import { isBus, withAddresses } from './libvirt-addresses';
import { withImpliedDevices } from './libvirt-defaults';
import { guestDeviceOf, type Chipset, type GuestDevice } from './libvirt-devices';
import { bytesIn, childAt, childrenNamed, DUMP_THE_DOMAIN, numberIn, refusal } from './libvirt-elements';
import { optionList } from './write-shell';

const ALIAS_STEMS = new Map(Object.entries({ interface: 'net', memballoon: 'balloon', disk: 'virtio-disk' }));
const MIB = 1n << 20n;

function machineOf(domain: Element): { chipset: Chipset; program: string; type: string } {
  const hypervisor = domain.attributes.type ?? 'qemu';
  if (!['qemu', 'kvm', 'hvf'].includes(hypervisor))
    throw refusal(domain, 'is not for QEMU or KVM', 'Run `sudo lspci -nnvvvxxxx` in the guest and open its output.');
  const { arch = 'x86_64', machine } = childAt(domain, 'os', 'type')?.attributes ?? {};
  const isX86 = /^(?:x86_64|i.86)$/.test(arch);
  const type = machine ?? (isX86 ? 'pc' : 'virt');
  if (isX86 && /^(?:pc|q35)\b/.test(type))
    return { chipset: type.includes('q35') ? 'q35' : 'pc', program: 'qemu-system-x86_64', type };
  if (/^(?:aarch64|arm)/.test(arch) && /^virt\b/.test(type))
    return { chipset: 'virt', program: 'qemu-system-aarch64', type };
  throw refusal(
    domain,
    `is a ${type.slice(0, 40)} machine for ${arch.slice(0, 20)}; only q35, i440fx and Arm's virt are modelled`,
    'Run `sudo lspci -nnvvvxxxx` in the guest and open its output.',
  );
}

function memoryWords(domain: Element): string[] {
  const mebibytes = (bytes: bigint) => `${(bytes + MIB - 1n) / MIB}M`;
  const sum = (sizes: bigint[]) => sizes.reduce((total, size) => total + size, 0n);
  const [memory, most] = [childAt(domain, 'memory'), childAt(domain, 'maxMemory')];
  const cells = childrenNamed(childAt(domain, 'cpu', 'numa'), 'cell');
  const modules = childrenNamed(childAt(domain, 'devices'), 'memory').flatMap((module) =>
    childrenNamed(childAt(module, 'target'), 'size'),
  );
  // <memory> counts plugged modules, which -m does not; NUMA cells overrule it.
  const size =
    sum(cells.map((cell) => bytesIn(cell, 'KiB', cell.attributes.memory ?? '0'))) ||
    (memory ? bytesIn(memory, 'KiB') - sum(modules.map((module) => bytesIn(module, 'KiB'))) : 0n);
  if (size <= 0n) return [];
  const hotplug = most && { slots: most.attributes.slots, maxmem: mebibytes(bytesIn(most, 'KiB')) };
  return ['-m', optionList(mebibytes(size), hotplug ?? {})];
}

function processorWords(domain: Element): string[] {
  const count = childAt(domain, 'vcpu')?.text.trim();
  const words = count && /^\d+$/.test(count) ? ['-smp', count] : [];
  const cpu = childAt(domain, 'cpu');
  const width = childAt(cpu, 'maxphysaddr');
  const bits = numberIn(width, 'bits', 64) ?? numberIn(width, 'limit', 64);
  const isHost = cpu?.attributes.mode?.startsWith('host-');
  const model = childAt(cpu, 'model')?.text.trim() ?? (isHost ? 'host' : 'max');
  const options = { 'phys-bits': bits?.toString(), 'host-phys-bits': width && bits === undefined ? 'on' : undefined };
  return cpu ? [...words, '-cpu', optionList(model, options)] : words;
}

function bootsUefi(domain: Element): boolean {
  const loader = childAt(domain, 'os', 'loader');
  const isUefiImage = loader?.attributes.type === 'pflash' || /ovmf|aavmf|edk2|efi/i.test(loader?.text ?? '');
  return childAt(domain, 'os')?.attributes.firmware === 'efi' || isUefiImage;
}

function globalWords(domain: Element, chipset: Chipset): string[] {
  const controllers = childrenNamed(childAt(domain, 'devices'), 'controller');
  const hole = controllers.map((controller) => childAt(controller, 'pcihole64')).find(Boolean);
  const hotplug = childAt(domain, 'features', 'pci', 'acpi-bridge-hotplug')?.attributes.state;
  if (chipset === 'virt') return [];
  const [host, power] = chipset === 'q35' ? ['q35', 'ICH9-LPC'] : ['i440FX', 'PIIX4_PM'];
  return [
    ...(hole ? ['-global', `${host}-pcihost.pci-hole64-size=${bytesIn(hole, 'KiB')}`] : []),
    ...(hotplug ? ['-global', `${power}.acpi-pci-hotplug-with-bridge-support=${hotplug}`] : []),
  ];
}

/** Each device under the alias that libvirt gives it, which is how `qemu:override` and `-set` name it. */
function withAliases(devices: GuestDevice[]): GuestDevice[] {
  const counts = new Map<string, number>();
  return devices.map((device) => {
    const { name, attributes } = device.element;
    const stem = name === 'controller' ? attributes.type! : (ALIAS_STEMS.get(name) ?? name);
    const count = device.index ?? counts.get(stem) ?? 0;
    counts.set(stem, count + 1);
    const companion = /uhci\d$/.exec(device.model)?.[0];
    const usb = `usb${count || ''}`;
    const alias = isBus(device) ? `pci.${count}` : stem === 'usb' ? usb : `${stem}${count}`;
    // The functions of an ICH9 USB controller all carry its alias.
    return { ...device, id: companion ? `${usb}-${companion}` : device.id || alias };
  });
}

function controllerOptions(devices: GuestDevice[], device: GuestDevice): GuestDevice['options'] {
  const { plug, index, address, element } = device;
  const target = childAt(element, 'target');
  const stated = (name: string, usual: number) => `${numberIn(target, name, 255) ?? usual}`;
  if (plug === 'pci-bridge') return { chassis_nr: stated('chassisNr', index!) };
  if (plug.endsWith('expander-bus')) {
    // Each expander without a number goes two below the lowest so far.
    const numbers = devices
      .filter((other) => other.plug === plug)
      .map((other) => ({ other, number: numberIn(childAt(other.element, 'target'), 'busNr', 255) }));
    const lowest = Math.min(256, ...numbers.map(({ number }) => number ?? 256));
    const place = numbers.filter(({ number }) => number === undefined).findIndex(({ other }) => other === device);
    return { bus_nr: stated('busNr', lowest - 2 * (place + 1)), numa_node: childAt(target, 'node')?.text.trim() };
  }
  if (plug !== 'pcie-root-port' && plug !== 'pcie-switch-downstream-port') return {};
  const port = plug === 'pcie-root-port' ? address!.slot * 8 + address!.function : address!.slot;
  const reserve = target?.attributes.memReserve;
  return {
    port: stated('port', port),
    chassis: stated('chassis', index!),
    hotplug: target?.attributes.hotplug,
    'mem-reserve': reserve && `${reserve}K`,
  };
}

/** The prefix of libvirt's QEMU namespace is the author's choice. */
const inQemuNamespace = (parent: Element, name: string) =>
  parent.children.filter((child) => child.name.endsWith(`:${name}`));

function overridesIn(domain: Element, devices: GuestDevice[], warnings: Warning[]) {
  const overrides = new Map<string | undefined, GuestDevice['options']>();
  const ids = new Set<string | undefined>(devices.map(({ id }) => id));
  for (const device of inQemuNamespace(domain, 'override').flatMap((each) => inQemuNamespace(each, 'device'))) {
    const { alias } = device.attributes;
    const properties = inQemuNamespace(device, 'frontend').flatMap((each) => inQemuNamespace(each, 'property'));
    const entries = properties.map(({ attributes: { name = '', type, value } }) => {
      const flag = value === 'true' ? 'on' : 'off';
      return [name, type === 'remove' ? undefined : type === 'bool' ? flag : value] as const;
    });
    overrides.set(alias, { ...overrides.get(alias), ...Object.fromEntries(entries) });
    if (!ids.has(alias))
      warnings.push({ message: 'This override names no PCI device, so it changes nothing here.', line: device.line });
  }
  return overrides;
}

function deviceWords(domain: Element, chipset: Chipset, warnings: Warning[]): string[] {
  const elements = withImpliedDevices(domain, chipset);
  const videos = elements.filter(({ name }) => name === 'video');
  const primary = videos.find((video) => childAt(video, 'model')?.attributes.primary === 'yes') ?? videos[0];
  const found = elements.flatMap((element) => {
    const device = guestDeviceOf(element, chipset, element === primary);
    const isOnPci = childAt(element, 'address')?.attributes.type === 'pci';
    if (!device && isOnPci && element.name !== 'controller' && element.name !== 'video')
      warnings.push({ message: `This <${element.name}> is of an unknown kind, and is left out.`, line: element.line });
    return device ?? [];
  });
  const devices = withAliases(withAddresses(found, chipset, primary));
  const overrides = overridesIn(domain, devices, warnings);
  const busIds = new Map(devices.filter(isBus).map(({ index, id }) => [index, id]));
  const slotOf = ({ address }: GuestDevice) => address!.bus * 32 + address!.slot;
  const slots = groupBy(devices, slotOf);
  return devices.flatMap((device) => {
    const { model, id, address, sharedMemory } = device;
    const sharesSlot = slots.get(slotOf(device))!.length > 1 && address!.function === 0;
    if (sharesSlot && device.options.multifunction === 'off')
      warnings.push({
        message: `${id} shares its slot, so QEMU would refuse its multifunction='off'. It is shown with that on.`,
        line: device.element.line,
      });
    const memdev = sharedMemory === undefined ? undefined : `shmmem-${id}`;
    const options = {
      id,
      bus: busIds.get(address!.bus) ?? (chipset === 'pc' ? 'pci.0' : 'pcie.0'),
      addr: `${prefixedHex(address!.slot)}.${prefixedHex(address!.function)}`,
      ...device.options,
      multifunction: sharesSlot ? 'on' : device.options.multifunction,
      memdev,
      ...controllerOptions(devices, device),
      ...overrides.get(id),
    };
    const backend = memdev
      ? ['-object', optionList('memory-backend-ram', { id: memdev, size: `${sharedMemory}` })]
      : [];
    return [...backend, '-device', optionList(model, options)];
  });
}

export function wordsOfDomain(domain: Element): { words: string[]; warnings: Warning[] } {
  if (!childAt(domain, 'os') && !childAt(domain, 'devices'))
    throw refusal(domain, 'has neither <os> nor <devices>', DUMP_THE_DOMAIN);
  const warnings: Warning[] = [];
  const { chipset, program, type } = machineOf(domain);
  const iommu = childAt(domain, 'devices', 'iommu')?.attributes.model;
  const extra = inQemuNamespace(domain, 'commandline').flatMap((each) => inQemuNamespace(each, 'arg'));
  const words = [
    ...[program, '-nodefaults', '-machine', optionList(type, { iommu: iommu === 'smmuv3' ? iommu : undefined })],
    ...memoryWords(domain),
    ...processorWords(domain),
    ...(bootsUefi(domain) ? ['-bios', 'edk2.fd'] : []),
    ...globalWords(domain, chipset),
    ...(iommu === 'intel' || iommu === 'amd' ? ['-device', `${iommu}-iommu`] : []),
    ...deviceWords(domain, chipset, warnings),
    ...extra.map(({ attributes }) => attributes.value ?? ''),
  ];
  return { words, warnings };
}
