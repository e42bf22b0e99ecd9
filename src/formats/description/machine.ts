/** A description becomes a machine that has not booted yet. */
import { buildPart, numberBuses } from '../../emulator/catalogue';
import { countFrom, sizeFrom, switchFrom } from '../../emulator/catalogue/generic-options';
import { Emulator } from '../../emulator/emulator';
import { trainLink } from '../../emulator/link-training';
import { platformNamed } from '../../emulator/platforms';
import { bridgeHolding } from '../../emulator/platforms/host-bridges';
import { formatBus } from '../../pci/address';
import type { BootSettings, FirmwareName } from '../../pci/boot-settings';
import type { Machine, RootBus } from '../../pci/machine';
import type { Warning } from '../../pci/problems';
import { treeOf } from '../../pci/tree';
import { machineFromQemu } from '../qemu/machine';
import { fillBus, type Expansion } from './expansion';
import { Fields } from './fields';
import { atLine, LineError, locate } from './located';
import { platformFor, rootsIn, type DescribedRoot } from './roots';
import { SECTIONS } from './vocabulary';

const MIB = 1n << 20n;

function settingsIn(fields: Fields): BootSettings {
  const size = sizeFrom(0n, 1n << 52n);
  const settings: BootSettings = {
    ramSize: fields.read('ram', sizeFrom(16n * MIB, 1n << 46n)),
    above4G: fields.read('above-4g', switchFrom),
    cpuAddressBits: fields.read('phys-bits', countFrom(32, 52)),
    mmio64Size: fields.read('mmio64', size),
    acpiHotplug: fields.read('acpi-hotplug', switchFrom),
    realloc: fields.read('realloc', switchFrom),
    hotplugMemorySize: fields.read('hpmmiosize', size),
    hotplugPrefetchableSize: fields.read('hpmmioprefsize', size),
    hotplugIoSize: fields.read('hpiosize', size),
    hotplugBusCount: fields.read('hpbussize', countFrom(0, 255)),
  };
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
}

/** QEMU's machines come with their chipset, by which firmware knows them. */
function bareMachine(name: string, { ramSize = 2048n * MIB }: BootSettings): Machine {
  if (!['q35', 'pc', 'virt'].includes(name)) return { roots: [], platform: platformNamed(name) };
  const program = `qemu-system-${name === 'virt' ? 'aarch64' : 'x86_64'}`;
  return machineFromQemu([program, '-machine', name, '-nodefaults', '-m', `${ramSize / MIB}M`]).machine;
}

/** On q35 and pc, a root bus beside the first is an expander's, which is also a function on bus 0. */
function addExpander(main: RootBus, root: RootBus, { fields }: DescribedRoot, isExpress: boolean): void {
  const numa = fields.text('numa');
  const part = {
    model: isExpress ? 'pxb-pcie' : 'pxb',
    id: `pxb${root.bus}`,
    options: { bus_nr: `${root.bus}`, ...(numa && { numa_node: numa }) },
  };
  let device = 0;
  while (main.functions.some((fn) => fn.device === device)) device++;
  if (device > 31)
    throw new LineError(
      fields.line,
      'Bus 0 has no device number left for this root’s expander. Move some parts off it, or use another segment.',
    );
  main.functions.push({ ...buildPart(part, { isExpress, isRootBus: true }), device });
  main.functions.sort((a, b) => a.device - b.device);
  root.facts = { ...root.facts, part };
}

/** Throws a LineError for whatever is wrong. */
export function machineFromDescription(text: string): { machine: Machine; warnings: Warning[] } {
  const document = locate(text);
  const version = document.value instanceof Map ? document.value.get('pcilens') : undefined;
  if (typeof version?.value === 'string' && Number(version.value) > 1)
    throw new LineError(
      version.line,
      'This description is of a later version than 1, which this pcilens reads. Update pcilens.',
    );
  const top = new Fields(document, SECTIONS.machine, 'A description');
  const name = top.text('platform') ?? 'q35';
  const settings = settingsIn(new Fields(top.section('settings'), SECTIONS.settings, '`settings`'));
  const bare = atLine(top.lineOf('settings'), () => bareMachine(name, settings));
  const firmware = (top.text('firmware') ?? 'edk2') as FirmwareName;
  if (firmware === 'seabios' && !bare.platform!.hasPorts)
    throw new LineError(
      top.lineOf('firmware'),
      `SeaBIOS runs only on x86, which ${name} is not. Choose edk2, linux or tight.`,
    );
  const boot = { ...bare.boot, ...settings, firmware, isSynthetic: true };

  const described = rootsIn(top, bare.platform!);
  const platform = platformFor(described, bare.platform!);
  const lastDomain = Math.max(...platform.bridges.map(({ segment }) => segment));
  const expansion: Expansion = { farRoots: [], lastDomain, ids: new Map(), slotCount: 0 };
  const isExpress = name !== 'pc';
  const roots = described.map(({ domain, bus, numaNode, entries, fields }, index): RootBus => {
    const functions = fields === top ? [...(bare.roots[0]?.functions ?? [])] : [];
    const next = described[index + 1];
    const lastBus = Math.min(
      bridgeHolding(platform, { domain, bus })!.lastBus,
      next?.domain === domain ? next.bus - 1 : 0xff,
    );
    const id = formatBus(domain, bus);
    const socket = { isExpress, isRootBus: true, acpiHotplug: boot.acpiHotplug };
    fillBus(
      { id, functions, socket, kind: 'shared', firstDevice: 0, numbers: { left: lastBus - bus, rootId: id } },
      entries,
      expansion,
    );
    return { domain, bus, functions, ...(numaNode !== undefined && { facts: { numaNode } }) };
  });
  roots.forEach((root, index) => {
    const sharesFirstBridge = index > 0 && bridgeHolding(platform, root) === platform.bridges[0];
    if (sharesFirstBridge && platform.hasPorts) addExpander(roots[0]!, root, described[index]!, isExpress);
  });
  if (roots.every(({ functions }) => functions.length === 0))
    throw new LineError(
      top.lineOf('devices'),
      'This machine has no devices. List one under `devices`, such as `- part: root-port`.',
    );

  const machine = numberBuses({ ...bare, roots: [...roots, ...expansion.farRoots], platform, boot, description: text });
  const emulator = new Emulator(machine, platform);
  for (const { fn } of treeOf(machine).nodes) trainLink(emulator, fn);
  const warnings = described
    .filter(({ fields, entries }) => fields !== top && entries.length === 0)
    .map(({ fields }) => ({ line: fields.line, message: 'This root has no devices, so it is not shown.' }));
  return { machine: emulator.machine, warnings };
}
