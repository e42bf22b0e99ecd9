/** The QEMU device that libvirt starts for each element of <devices>. */
import { formatAddress } from '../../pci/address';
import type { Element } from '../xml/parse';
import { bytesIn, childAt, numberIn, refusal } from './libvirt-elements';

export type Chipset = 'q35' | 'pc' | 'virt';

export interface GuestAddress {
  /** The index of a PCI controller, which is not a bus number. */
  bus: number;
  slot: number;
  function: number;
}

export interface GuestDevice {
  element: Element;
  model: string;
  id: string;
  options: Record<string, string | undefined>;
  /** What it needs of a bus: "express" or "conventional" for an endpoint, and for a PCI controller its model. */
  plug: string;
  /** For a controller, its place among those of its type. */
  index?: number;
  address?: GuestAddress;
  /** The size of the memory that an ivshmem device shares. */
  sharedMemory?: bigint;
}

type Choice = Pick<GuestDevice, 'model' | 'sharedMemory'> & Partial<Pick<GuestDevice, 'options'>>;

const table = (entries: Record<string, string>) => new Map(Object.entries(entries));

// prettier-ignore
const CONTROLLERS = table({
  'pci pci-bridge': 'pci-bridge', 'pci dmi-to-pci-bridge': 'i82801b11-bridge', 'pci pcie-to-pci-bridge': 'pcie-pci-bridge',
  'pci pcie-root-port': 'pcie-root-port', 'pci pcie-switch-upstream-port': 'x3130-upstream',
  'pci pcie-switch-downstream-port': 'xio3130-downstream', 'pci pci-expander-bus': 'pxb', 'pci pcie-expander-bus': 'pxb-pcie',
  'usb piix3-uhci': 'piix3-usb-uhci', 'usb piix4-uhci': 'piix4-usb-uhci', 'usb ehci': 'usb-ehci', 'usb nec-xhci': 'nec-usb-xhci',
  'usb ich9-ehci1': 'ich9-usb-ehci1', 'usb ich9-uhci1': 'ich9-usb-uhci1', 'usb ich9-uhci2': 'ich9-usb-uhci2',
  'usb ich9-uhci3': 'ich9-usb-uhci3', 'usb vt82c686b-uhci': 'vt82c686b-usb-uhci',
  'scsi auto': 'lsi53c895a', 'scsi lsilogic': 'lsi53c895a', 'scsi lsisas1068': 'mptsas1068', 'scsi lsisas1078': 'megasas',
  'scsi vmpvscsi': 'pvscsi',
});
const SOUND = table({ ich6: 'intel-hda', ich9: 'ich9-intel-hda', ac97: 'AC97', es1370: 'ES1370' });
const VIDEO = table({ vga: 'VGA', cirrus: 'cirrus-vga', vmvga: 'vmware-svga', bochs: 'bochs-display' });
const EXPRESS_MODELS = /^(?:virtio-|vhost-|vfio-pci|e1000e$|igb$|nvme$|qemu-xhci$|nec-usb-xhci$|bochs-display$)/;

/** "virtio-transitional" and "virtio-non-transitional" are devices of their own. */
const virtio = (device: string, model = '') => `${device}-pci${/-(?:non-)?transitional$/.exec(model)?.[0] ?? ''}`;
const named = (model: string | undefined): Choice | undefined => (model ? { model } : undefined);

function controller(element: Element, chipset: Chipset): Choice | undefined {
  const { type, model, ports, vectors } = element.attributes;
  const isFirst = numberIn(element, 'index', 0xffff) === 0;
  const known = CONTROLLERS.get(`${type} ${model}`);
  if (type === 'pci') {
    if (model === 'pci-root' || model === 'pcie-root') return undefined;
    if (!known) throw refusal(element, 'names no model of PCI controller that libvirt has');
    return { model: childAt(element, 'model')?.attributes.name ?? known };
  }
  if (type === 'usb' && model !== 'none')
    return { model: known ?? model ?? (chipset === 'virt' ? 'qemu-xhci' : 'piix3-usb-uhci') };
  if (type === 'sata') return isFirst && chipset === 'q35' ? undefined : { model: 'ich9-ahci' };
  if (type === 'nvme') return { model: 'nvme', options: { serial: childAt(element, 'serial')?.text ?? 'nvme' } };
  if (type === 'virtio-serial')
    return { model: virtio('virtio-serial', model), options: { max_ports: ports, vectors } };
  if (type !== 'scsi') return undefined;
  if (model ? !model.startsWith('virtio') : chipset !== 'virt') return { model: known ?? model ?? 'lsi53c895a' };
  return {
    model: virtio('virtio-scsi', model),
    options: { num_queues: childAt(element, 'driver')?.attributes.queues },
  };
}

function passedThrough(element: Element): Choice {
  const source = childAt(element, 'source', 'address');
  if (source?.attributes.bus === undefined) return { model: 'vfio-pci' };
  const host = formatAddress({
    domain: numberIn(source, 'domain', 0xffffffff) ?? 0,
    bus: numberIn(source, 'bus', 255) ?? 0,
    device: numberIn(source, 'slot', 31) ?? 0,
    function: numberIn(source, 'function', 7) ?? 0,
  });
  return { model: 'vfio-pci', options: { host } };
}

function network(element: Element, chipset: Chipset): Choice | undefined {
  if (element.attributes.type === 'hostdev') return passedThrough(element);
  const model = childAt(element, 'model')?.attributes.type ?? (chipset === 'virt' ? 'virtio' : 'rtl8139');
  if (!model.startsWith('virtio')) return /^usb-|_isa$/.test(model) ? undefined : { model };
  const queues = numberIn(childAt(element, 'driver'), 'queues', 1024) ?? 1;
  return { model: virtio('virtio-net', model), options: queues > 1 ? { mq: 'on', vectors: `${2 * queues + 2}` } : {} };
}

function video(element: Element, chipset: Chipset, isPrimary: boolean): Choice | undefined {
  const model = childAt(element, 'model');
  const type = model?.attributes.type ?? (chipset === 'virt' ? 'virtio' : 'cirrus');
  const size = (name: string, unit: number) => {
    const kibibytes = numberIn(model, name, 2 ** 32);
    return kibibytes ? `${Math.ceil((kibibytes * 1024) / unit)}` : undefined;
  };
  if (type === 'none' || type === 'ramfb') return undefined;
  if (type === 'virtio') return { model: isPrimary && chipset !== 'virt' ? 'virtio-vga' : 'virtio-gpu-pci' };
  if (type === 'qxl') {
    const ram = { ram_size: size('ram', 1), vram_size: size('vram', 1) };
    const options = { ...ram, vram64_size_mb: size('vram64', 2 ** 20), vgamem_mb: size('vgamem', 2 ** 20) };
    return { model: isPrimary ? 'qxl-vga' : 'qxl', options };
  }
  const options = type === 'bochs' ? { vgamem: size('vram', 1) } : { vgamem_mb: size('vram', 2 ** 20) };
  return { model: VIDEO.get(type) ?? type, options: type === 'cirrus' ? {} : options };
}

function choose(element: Element, chipset: Chipset, isPrimaryVideo: boolean): Choice | undefined {
  const { type, model, bus } = element.attributes;
  const [target, driver] = ['target', 'driver'].map((name) => childAt(element, name)?.attributes);
  switch (element.name) {
    case 'controller':
      return controller(element, chipset);
    case 'interface':
      return network(element, chipset);
    case 'video':
      return video(element, chipset, isPrimaryVideo);
    case 'disk':
      if (diskBusOf(element) !== 'virtio') return undefined;
      return {
        model: virtio(type === 'vhostuser' ? 'vhost-user-blk' : 'virtio-blk', model),
        options: { 'num-queues': driver?.queues },
      };
    case 'hostdev':
      if (type === 'scsi_host') return { model: virtio('vhost-scsi', model) };
      return type === 'pci' || (type === 'mdev' && model === 'vfio-pci') ? passedThrough(element) : undefined;
    case 'filesystem':
      return { model: driver?.type === 'virtiofs' ? 'vhost-user-fs-pci' : virtio('virtio-9p', model) };
    case 'sound':
      return named(model === 'virtio' ? 'virtio-sound-pci' : SOUND.get(model ?? ''));
    case 'memballoon':
      return model === 'none' ? undefined : { model: virtio('virtio-balloon', model) };
    case 'rng':
    case 'crypto':
      return { model: virtio(`virtio-${element.name}`, model) };
    case 'vsock':
      return { model: virtio('vhost-vsock', model) };
    case 'input':
      return named(bus === 'virtio' ? virtio(`virtio-${type === 'passthrough' ? 'input-host' : type}`) : undefined);
    case 'watchdog':
      return named(model === 'i6300esb' ? model : undefined);
    case 'serial':
      return named(target?.type === 'pci-serial' ? 'pci-serial' : undefined);
    case 'iommu':
      return named(model === 'virtio' ? 'virtio-iommu-pci' : undefined);
    case 'memory':
      return named(model?.startsWith('virtio-') ? virtio(model) : undefined);
    case 'panic':
      return named(model === 'pvpanic' ? 'pvpanic-pci' : undefined);
    case 'shmem': {
      const size = childAt(element, 'size');
      const shared = childAt(element, 'model')?.attributes.type ?? 'ivshmem-plain';
      return { model: shared, sharedMemory: size ? bytesIn(size, 'b') : 4n << 20n };
    }
    default:
      return undefined;
  }
}

export function diskBusOf(disk: Element): string | undefined {
  const { bus, dev = '' } = childAt(disk, 'target')?.attributes ?? {};
  return bus ?? table({ vd: 'virtio', sd: 'scsi', hd: 'ide' }).get(dev.slice(0, 2));
}

/** An address of all zeros asks for a PCI address without choosing one. */
function addressOf(element: Element): GuestAddress | undefined {
  const address = childAt(element, 'address');
  if (address?.attributes.type !== 'pci') return undefined;
  if (numberIn(address, 'domain', 0xffff)) throw refusal(address, 'is outside domain 0, the only one that QEMU has');
  const [bus, slot] = [numberIn(address, 'bus', 255) ?? 0, numberIn(address, 'slot', 31) ?? 0];
  return bus || slot ? { bus, slot, function: numberIn(address, 'function', 7) ?? 0 } : undefined;
}

/** Undefined for what is not on a PCI bus, or is part of the chipset. */
export function guestDeviceOf(element: Element, chipset: Chipset, isPrimaryVideo = false): GuestDevice | undefined {
  if ((childAt(element, 'address')?.attributes.type ?? 'pci') !== 'pci') return undefined;
  const choice = choose(element, chipset, isPrimaryVideo);
  if (!choice) return undefined;
  const [rom, driver] = ['rom', 'driver'].map((name) => childAt(element, name)?.attributes);
  const options = {
    ...choice.options,
    rombar: rom?.bar && (rom.bar === 'off' ? '0' : '1'),
    romfile: rom?.enabled === 'no' ? '' : rom?.file,
    ats: driver?.ats,
    iommu_platform: driver?.iommu,
    'page-per-vq': driver?.page_per_vq,
    multifunction: childAt(element, 'address')?.attributes.multifunction,
  };
  const isController = element.name === 'controller';
  const isExpress = chipset !== 'pc' && EXPRESS_MODELS.test(choice.model) && !choice.model.endsWith('pci-transitional');
  const endpointPlug = isExpress ? 'express' : 'conventional';
  return {
    ...choice,
    element,
    options,
    id: childAt(element, 'alias')?.attributes.name ?? '',
    plug: isController && element.attributes.type === 'pci' ? element.attributes.model! : endpointPlug,
    index: isController ? numberIn(element, 'index', element.attributes.type === 'pci' ? 255 : 0xffff) : undefined,
    address: addressOf(element),
  };
}
