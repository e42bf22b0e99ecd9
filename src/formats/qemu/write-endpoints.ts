/** The QEMU device that stands for each endpoint. It must start without any file or device of the host. */
import { partNamed, PARTS } from '../../emulator/catalogue';
import type { Socket } from '../../emulator/catalogue/part';
import { ROM_INDEX, type PciFunction } from '../../pci/machine';
import { formatSize, hex, isPowerOfTwo, larger } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { barsOf, totalVfsOf } from '../../registers/bars';
import { idsOf } from '../../registers/identity';
import type { Chipset } from './libvirt-devices';
import { optionList } from './write-shell';

export type Options = Record<string, string | undefined>;

export interface WrittenDevice {
  model: string;
  options: Options;
  /** Options of QEMU, each with its value, that make what the device refers to. */
  backends?: string[][];
  /** Each ends the sentence that the function's address begins. */
  losses: string[];
}

// prettier-ignore
const SELF_CONTAINED = new Set([
  'e1000', 'e1000-82544gc', 'e1000-82545em', 'e1000e', 'igb', 'rtl8139', 'ne2k_pci', 'pcnet', 'tulip', 'vmxnet3', 'nvme',
  'ich9-ahci', 'lsi53c810', 'lsi53c895a', 'megasas', 'megasas-gen2', 'mptsas1068', 'pvscsi', 'am53c974', 'sdhci-pci',
  'qemu-xhci', 'nec-usb-xhci', 'usb-ehci', 'pci-ohci', 'piix3-usb-uhci', 'piix4-usb-uhci', 'VGA', 'secondary-vga',
  'bochs-display', 'cirrus-vga', 'intel-hda', 'ich9-intel-hda', 'AC97', 'ES1370', 'edu', 'i6300esb', 'pci-testdev',
  'pvpanic-pci', 'pci-serial', 'pci-serial-2x', 'pci-serial-4x', 'ivshmem-plain',
]);
const X86_ONLY = new Set(['qxl', 'qxl-vga', 'virtio-vga', 'vmware-svga']);
const FAMILIES = /^(?:ich9-usb-[eu]hci\d|virtio-(?:net|blk|scsi|serial|rng|balloon|gpu|keyboard|mouse|tablet)-pci.*)$/;

const canStart = (model: string, chipset: Chipset) =>
  SELF_CONTAINED.has(model) || FAMILIES.test(model) || (X86_ONLY.has(model) && chipset !== 'virt');

/** They place the device or name its backend, and are written anew. */
const REWRITTEN = new Set(
  'id bus addr multifunction chassis chassis_nr slot bus_nr subsys memdev size drive'.split(' '),
);

const ALWAYS_KEPT = new Set('rombar port serial ram_size vram_size num_queues num-queues vectors'.split(' '));

/** The options of its part that change what PCI shows. The others may name backends, which were not kept. */
export function keptOptions(fn: PciFunction, losses: string[]): Options {
  const { model, options } = fn.facts.part!;
  const known = partNamed(model)?.options ?? {};
  const given = Object.entries(options).filter(([name]) => !REWRITTEN.has(name));
  const isKept = ([name, value]: [string, string]) =>
    name === 'romfile' ? value === '' : Object.hasOwn(known, name) || ALWAYS_KEPT.has(name);
  const dropped = given.filter((option) => !isKept(option)).map(([name]) => name);
  if (dropped.length > 0) losses.push(`is written without ${dropped.join(', ')}`);
  return Object.fromEntries(given.filter(isKept));
}

function built(model: string, options: Options, socket: Socket): PciFunction | undefined {
  try {
    return partNamed(model)?.build(options as Record<string, string>, socket);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function idText(fn: PciFunction): string | undefined {
  const { vendor, device } = idsOf(fn);
  return vendor === undefined || device === undefined ? undefined : `${hex(vendor, 4)}:${hex(device, 4)}`;
}

const sizesOf = (fn: PciFunction) =>
  barsOf(fn).flatMap(({ index, size }) => (size && index !== ROM_INDEX ? [`${index} ${size}`] : []));

const modelsBySocket = new Map<string, Map<string | undefined, { model: string; options: Options }[]>>();

/** A virtio device's id depends on its bus, and on whether it offers the legacy interface. */
function modelsWithIdsOf(fn: PciFunction, socket: Socket) {
  const key = `${socket.isExpress} ${socket.isRootBus}`;
  let models = modelsBySocket.get(key);
  if (!models) {
    modelsBySocket.set(key, (models = new Map<string | undefined, { model: string; options: Options }[]>()));
    for (const legacy of [undefined, 'on', 'off'])
      for (const { model, isQemuDevice } of PARTS) {
        if (!isQemuDevice || !canStart(model, 'q35') || (legacy && !/^virtio-.*-pci$/.test(model))) continue;
        const options = legacy ? { 'disable-legacy': legacy } : {};
        const part = built(model, options, socket);
        if (part) models.set(idText(part), [...(models.get(idText(part)) ?? []), { model, options }]);
      }
    models.delete(undefined);
  }
  return models.get(idText(fn)) ?? [];
}

function largestMemoryBar(fn: PciFunction, index?: number): bigint {
  const bars = barsOf(fn).filter((bar) => bar.kind.startsWith('mem') && (index ?? bar.index) === bar.index);
  return bars.reduce((largest, { size = 0n }) => (isPowerOfTwo(size) ? larger(largest, size) : largest), 0n);
}

export function sizeText(size: bigint): string {
  const power = [4n, 3n, 2n, 1n].find((each) => size > 0n && size % 1024n ** each === 0n);
  return power ? `${size / 1024n ** power}${'KMGT'[Number(power) - 1]}` : `${size}`;
}

function standIn(fn: PciFunction): WrittenDevice {
  const size = largestMemoryBar(fn);
  const isUnsized = barsOf(fn).some((bar) => bar.kind.startsWith('mem') && bar.size === undefined);
  const bar = size >= 16n ? ` with a 64-bit prefetchable BAR of ${formatSize(size)} for its largest` : '';
  const name = fn.facts.part?.model ?? idText(fn) ?? 'unknown ids';
  return {
    model: 'pci-testdev',
    options: { membar: bar ? sizeText(size) : undefined },
    losses: [`(${name}) becomes a pci-testdev${bar}${isUnsized ? '; the input lacks the size of a BAR' : ''}`],
  };
}

function withBackends(device: WrittenDevice, fn: PciFunction, id: string): WrittenDevice {
  const { model, options } = device;
  const backend = `${id}-backend`;
  const backed = (own: Options, option: string, head: string, rest: Options) => ({
    ...device,
    options: { ...options, ...own },
    backends: [[option, optionList(head, rest)]],
  });
  if (model.startsWith('virtio-blk'))
    return backed({ drive: backend }, '-drive', 'if=none', { id: backend, file: 'null-co://', format: 'raw' });
  if (model === 'ivshmem-plain') {
    const size = sizeText(largestMemoryBar(fn, 2) || 1n << 22n);
    return backed({ memdev: backend }, '-object', 'memory-backend-ram', { id: backend, size, reserve: 'off' });
  }
  if (model !== 'nvme') return device;
  const serial = options.serial || id;
  const vfs = Math.min(totalVfsOf(fn) ?? 0, 127);
  if (vfs === 0) return { ...device, options: { ...options, serial } };
  // QEMU wants two queues and an interrupt for each virtual function, and as many left for the physical one.
  const [queues, vectors] = [Number(options.sriov_vq_flexible ?? 2 * vfs), Number(options.sriov_vi_flexible ?? vfs)];
  const resources = {
    sriov_max_vfs: `${vfs}`,
    sriov_vq_flexible: `${queues}`,
    sriov_vi_flexible: `${vectors}`,
    max_ioqpairs: options.max_ioqpairs ?? (queues > 62 ? `${queues + 2}` : undefined),
    msix_qsize: options.msix_qsize ?? (vectors > 64 ? `${vectors + 1}` : undefined),
  };
  return backed({ serial, subsys: backend, ...resources }, '-device', 'nvme-subsys', { id: backend });
}

export function endpointDevice(fn: PciFunction, id: string, socket: Socket, chipset: Chipset): WrittenDevice {
  const { part, isPlaceholder } = fn.facts;
  const definition = part && partNamed(part.model);
  const losses: string[] = [];
  const fits = ({ model, options }: Pick<WrittenDevice, 'model' | 'options'>) => {
    if (model === 'pci-testdev' || model === 'ivshmem-plain') return true;
    const offered = sizesOf(built(model, options, socket) ?? fn);
    return sizesOf(fn).every((size) => offered.includes(size));
  };
  const candidates =
    definition?.isQemuDevice && !isPlaceholder
      ? [{ model: definition.model, options: keptOptions(fn, losses) }]
      : modelsWithIdsOf(fn, socket);
  const startable = candidates.filter(({ model }) => canStart(model, chipset));
  const chosen = startable.find(fits) ?? startable[0];
  const device = chosen ? { model: chosen.model, options: { ...chosen.options }, losses } : standIn(fn);
  if (chosen && !fits(chosen)) losses.push(`gets the BAR sizes of QEMU's ${chosen.model}, which differ from its own`);
  if (chosen?.model === 'pci-testdev') {
    const size = largestMemoryBar(fn, 2);
    device.options.membar = size ? sizeText(size) : undefined;
    if (barsOf(fn).some((bar) => bar.index === 2 && !bar.size)) losses.push('loses BAR 2, whose size the input lacks');
  }
  if (totalVfsOf(fn) && device.model !== 'nvme' && device.model !== 'igb') device.losses.push('loses SR-IOV');
  return withBackends(device, fn, id);
}
