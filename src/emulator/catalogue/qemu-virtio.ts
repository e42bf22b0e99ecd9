/** The virtio family. One transport gives them all their BARs and capabilities. */
import type { StatedBar } from '../../pci/machine';
import { InputError } from '../../pci/problems';
import { vendorSpecific } from '../../registers/standard/vendor';
import { vendorLength } from '../../registers/standard/vendor/structure';
import { virtioNotifyMultiplier, virtioRegion, virtioType, VirtioType } from '../../registers/standard/vendor/virtio';
import type { CapabilityPlan, FieldValue } from './build-function';
import { aerAt, atsAt, endpointAt, msiXAt, powerAt } from './capability-plans';
import { barSizeOption, numberOption, switchOption, type Options } from './option-values';
import type { PartDefinition, Socket } from './part';
import {
  io,
  KIB,
  mem32,
  MIB,
  NETWORK_ROM,
  pref32,
  pref64,
  qemuPart,
  VGA_ROM,
  VIRTIO,
  type QemuPlan,
} from './qemu-part';

interface VirtioDevice {
  title: string;
  /** Its virtio device type. */
  type: number;
  classCode: number;
  vectors: number;
  /** Each of its `num-queues` adds a vector. */
  hasQueues?: boolean;
  /** Its transitional device id, and the bytes of device configuration in its I/O BAR. */
  legacy?: [id: number, configSize: number | ((options: Options) => number)];
  rom?: number;
}

/** The configuration ends with the last field that a feature needs. */
function networkConfigSize(options: Options): number {
  if (switchOption(options, 'rss') || switchOption(options, 'hash')) return 24;
  if (options.speed || options.duplex) return 17;
  return numberOption(options, 'host_mtu', 0xffff) ? 12 : switchOption(options, 'mq') ? 10 : 8;
}

const OTHER = 0x00ff00;
const block: VirtioDevice = {
  title: 'block device',
  type: 2,
  classCode: 0x010000,
  vectors: 1,
  hasQueues: true,
  legacy: [0x1001, 57],
};
const scsi: VirtioDevice = {
  title: 'SCSI controller',
  type: 8,
  classCode: 0x010000,
  vectors: 3,
  hasQueues: true,
  legacy: [0x1004, 36],
};
const gpu: VirtioDevice = { title: 'GPU', type: 16, classCode: 0x038000, vectors: 3 };
const vga: VirtioDevice = { ...gpu, title: 'GPU with VGA', classCode: 0x030000, rom: VGA_ROM };
const socketDevice: VirtioDevice = { title: 'socket device', type: 19, classCode: 0x078000, vectors: 3 };
const input = (title: string, classCode = 0x098000): VirtioDevice => ({ title, type: 18, classCode, vectors: 2 });

const DEVICES: Record<string, VirtioDevice> = {
  'virtio-net-pci': {
    title: 'network card',
    type: 1,
    classCode: 0x020000,
    vectors: 4,
    legacy: [0x1000, networkConfigSize],
    rom: NETWORK_ROM,
  },
  'virtio-blk-pci': block,
  'vhost-user-blk-pci': block,
  'virtio-serial-pci': { title: 'serial controller', type: 3, classCode: 0x078000, vectors: 2, legacy: [0x1003, 12] },
  'virtio-rng-pci': { title: 'random number generator', type: 4, classCode: OTHER, vectors: 2, legacy: [0x1005, 0] },
  'virtio-balloon-pci': { title: 'memory balloon', type: 5, classCode: OTHER, vectors: 0, legacy: [0x1002, 16] },
  'virtio-scsi-pci': scsi,
  'vhost-scsi-pci': scsi,
  'vhost-user-scsi-pci': scsi,
  'virtio-9p-pci': {
    title: '9P file system',
    type: 9,
    classCode: 0x000200,
    vectors: 2,
    legacy: [0x1009, (options) => 2 + (options.mount_tag?.length ?? 0)],
  },
  'virtio-gpu-pci': gpu,
  'virtio-gpu-gl-pci': gpu,
  'vhost-user-gpu-pci': gpu,
  'virtio-vga': vga,
  'virtio-vga-gl': vga,
  'vhost-user-vga': vga,
  'virtio-keyboard-pci': input('keyboard', 0x090000),
  'virtio-mouse-pci': input('mouse', 0x090200),
  'virtio-tablet-pci': input('tablet'),
  'virtio-multitouch-pci': input('touch screen'),
  'virtio-input-host-pci': input('host input device'),
  'vhost-user-input-pci': input('input device'),
  'vhost-vsock-pci': socketDevice,
  'vhost-user-vsock-pci': socketDevice,
  'virtio-crypto-pci': { title: 'crypto device', type: 20, classCode: OTHER, vectors: 2 },
  'virtio-iommu-pci': { title: 'IOMMU', type: 23, classCode: OTHER, vectors: 0 },
  'virtio-mem-pci': { title: 'memory device', type: 24, classCode: OTHER, vectors: 0 },
  'virtio-sound-pci': { title: 'sound card', type: 25, classCode: 0x040100, vectors: 2 },
  'vhost-user-fs-pci': { title: 'file system', type: 26, classCode: 0x018000, vectors: 3 },
  'virtio-pmem-pci': { title: 'persistent memory', type: 27, classCode: OTHER, vectors: 0 },
};

const FIRST_MODERN_ID = 0x1040;
const MOST_QUEUES = 1024;

function transport(device: VirtioDevice, options: Options, socket: Socket): QemuPlan {
  const isBehindPort = socket.isExpress && !socket.isRootBus;
  const legacy = (switchOption(options, 'disable-legacy') ?? isBehindPort) ? undefined : device.legacy;
  const isModern = !device.legacy || !switchOption(options, 'disable-modern');
  if (!legacy && !isModern)
    throw new InputError(
      'Both its legacy and its modern interface are off. Add disable-legacy=off or drop disable-modern.',
    );

  const queues = device.hasQueues
    ? (numberOption(options, 'num-queues', MOST_QUEUES) ?? numberOption(options, 'num_queues', MOST_QUEUES) ?? 1)
    : 0;
  const vectors = numberOption(options, 'vectors', 2048) ?? device.vectors + queues;
  const hostMemory = device.type === gpu.type ? barSizeOption(options, 'hostmem') : undefined;
  const isVga = device.classCode === vga.classCode;
  const [modernBar, vectorBar] = [isVga || hostMemory ? 2 : 4, isVga && !hostMemory ? 4 : 1];
  const pendingOffset = Math.max(0x800, 16 * vectors);
  const notifyStep = switchOption(options, 'page-per-vq') ? 4 * KIB : 4;

  const bars: StatedBar[] = [];
  if (isVga) bars.push(pref32(0, 8 * MIB));
  if (legacy) bars.push(io(0, (vectors ? 24 : 20) + (typeof legacy[1] === 'number' ? legacy[1] : legacy[1](options))));
  if (vectors) bars.push(mem32(vectorBar, pendingOffset + Math.ceil(vectors / 8)));
  if (isModern) bars.push(pref64(modernBar, 0x3000 + notifyStep * MOST_QUEUES));
  if (isModern && modernBar === 4 && switchOption(options, 'modern-pio-notify')) bars.push(io(2, 4));
  if (hostMemory) bars.push(pref64(4, hostMemory));

  const isExpress = isBehindPort && !switchOption(options, 'x-disable-pcie');
  const hasAer = switchOption(options, 'aer');
  const first = isExpress ? 0x84 : 0x40;
  return {
    ids: [VIRTIO, legacy?.[0] ?? FIRST_MODERN_ID + device.type],
    classCode: device.classCode,
    revision: legacy ? 0 : 1,
    ...(legacy && { subsystem: [VIRTIO, device.type] }),
    bars,
    rom: device.rom,
    capabilities: [
      vectors > 0 && msiXAt(first + (isModern ? 0x58 : 0), vectors, vectorBar, 0, pendingOffset),
      ...(isModern ? regions(first, modernBar, notifyStep, isVga) : []),
      isExpress && powerAt(0x7c),
      isExpress && endpointAt(0x40, socket, { functionReset: true }),
      hasAer && aerAt(0x100),
      switchOption(options, 'ats') && atsAt(hasAer ? 0x148 : 0x100),
    ],
  };
}

/** With VGA, the first page of the BAR holds the VGA registers, and two regions share the second. */
function regions(first: number, bar: number, notifyStep: number, isVga: boolean): CapabilityPlan[] {
  const region = (at: number, type: number, start: number, length: number): CapabilityPlan => {
    const values: FieldValue[] = [
      [vendorLength.value, at < 0x30 ? 16 : 20],
      [virtioType.value, type],
      [virtioRegion.bar.value, length ? bar : 0],
      [virtioRegion.offset.value, start],
      [virtioRegion.length.value, length],
    ];
    if (type === VirtioType.notify) values.push([virtioNotifyMultiplier.value, notifyStep]);
    return { definition: vendorSpecific, offset: first + at, values };
  };
  const shared = isVga ? 0x800 : 0x1000;
  return [
    region(0x44, VirtioType.pciAccess, 0, 0),
    region(0x30, VirtioType.notify, 0x3000, notifyStep * MOST_QUEUES),
    region(0x20, VirtioType.device, 0x2000, 0x1000),
    region(0x10, VirtioType.isr, 0x2000 - shared, shared),
    region(0x00, VirtioType.common, 0x2000 - 2 * shared, shared),
  ];
}

const OPTIONS = {
  vectors: 'How many MSI-X vectors it has.',
  'page-per-vq': 'on gives each queue a page, in an 8 MiB BAR.',
  ats: 'on adds Address Translation Services, behind a port.',
  aer: 'on adds Advanced Error Reporting, behind a port.',
};
const INTERFACE_OPTIONS = {
  'disable-legacy': 'on drops the I/O BAR. That is the default behind a PCI Express port.',
  'disable-modern': 'on drops the 64-bit BAR.',
};
const FIXED_FORMS = { transitional: 'off', 'non-transitional': 'on' };

export const QEMU_VIRTIO: readonly PartDefinition[] = Object.entries(DEVICES).flatMap(([model, device]) => {
  const title = `${model.startsWith('vhost') ? 'Vhost' : 'Virtio'} ${device.title}`;
  const general = qemuPart(model, title, (options, socket) => transport(device, options, socket), {
    aliases: /^virtio-.*-pci$/.test(model) ? [model.replace(/-pci$/, '')] : [],
    options: { ...OPTIONS, ...(device.legacy && INTERFACE_OPTIONS) },
  });
  const forms = Object.entries(FIXED_FORMS).filter(
    ([form]) => device.legacy || (device === socketDevice && form !== 'transitional'),
  );
  const fixed = forms.map(([form, isOff]) =>
    qemuPart(
      `${model}-${form}`,
      `${title}, ${form}`,
      (options, socket) => transport(device, { ...options, 'disable-legacy': isOff, 'disable-modern': 'off' }, socket),
      { options: OPTIONS },
    ),
  );
  return [general, ...fixed];
});
