/** Every device that a command line makes, in the order in which QEMU creates them. That order decides free slots. */
import { partNamed } from '../../emulator/catalogue';
import { badOption, switchOption, type Options } from '../../emulator/catalogue/option-values';
import { InputError } from '../../pci/problems';
import { isJson, mergedOptions, optionsOf, valuesOf, type Argument } from './arguments';
import { globalsFor, type Board } from './board';

/** The options of a `-device`, with its `driver`. */
export type Device = Options & { driver: string };

const at = (addr: string, driver: string): Device => ({ driver, addr, multifunction: 'on' });

function builtIn({ chipset, options, hasAcpi }: Board, all: readonly Argument[]): Device[] {
  const hasUsb = switchOption(options, 'usb') ?? valuesOf(all, 'usb', 'usbdevice').length > 0;
  const when = (isThere: boolean, ...devices: Device[]) => (isThere ? devices : []);
  if (chipset === 'virt') return [{ driver: 'gpex-root', addr: '0' }];
  if (chipset === 'pc') {
    const southBridge = [at('1.0', 'PIIX3'), { driver: 'piix3-ide', addr: '1.1' }];
    const optional = [
      ...when(hasUsb, { driver: 'piix3-usb-uhci', addr: '1.2' }),
      ...when(hasAcpi, { driver: 'PIIX4_PM', addr: '1.3' }),
    ];
    return [{ driver: 'i440FX', addr: '0' }, ...southBridge, ...optional];
  }
  return [
    { driver: 'mch', addr: '0' },
    at('1f.0', 'ICH9-LPC'),
    ...when(switchOption(options, 'sata') !== false, at('1f.2', 'ich9-ahci')),
    ...when(switchOption(options, 'smbus') !== false, at('1f.3', 'ICH9-SMB')),
    ...when(hasUsb, at('1d.7', 'ich9-usb-ehci1'), ...[0, 1, 2].map((fn) => at(`1d.${fn}`, `ich9-usb-uhci${fn + 1}`))),
  ];
}

const VGA_MODELS = new Map(
  Object.entries({ std: 'VGA', cirrus: 'cirrus-vga', vmware: 'vmware-svga', qxl: 'qxl-vga', virtio: 'virtio-vga' }),
);
const REPLACES_DEFAULT_VGA = /^(?!secondary)(?:VGA|vmware-svga|.*-vga(?:-gl)?)$/;

function display(board: Board, all: readonly Argument[], given: Device[], hasDefaults: boolean): Device[] {
  const wantsDefault = hasDefaults && !given.some(({ driver }) => REPLACES_DEFAULT_VGA.test(driver));
  const kind =
    valuesOf(all, 'vga').at(-1)?.split(',')[0] ?? (!wantsDefault ? 'none' : board.version < 202 ? 'cirrus' : 'std');
  if (kind === 'none' || board.chipset === 'virt') return [];
  const driver = VGA_MODELS.get(kind);
  if (!driver) throw badOption('-vga', kind, `none, ${[...VGA_MODELS.keys()].join(', ')}`);
  return [{ driver }];
}

function networkCards({ chipset, version }: Board, all: readonly Argument[], hasDefaults: boolean): Device[] {
  const usual = chipset === 'virt' ? 'virtio' : chipset === 'q35' && version >= 212 ? 'e1000e' : 'e1000';
  const given = all.filter(({ name }) => ['net', 'nic', 'netdev'].includes(name));
  const cards = given.flatMap(({ name, value }) => {
    const options = name === 'netdev' ? {} : optionsOf(value, 'type');
    return (name === 'nic' ? options.type !== 'none' : options.type === 'nic') ? [options] : [];
  });
  return (hasDefaults && given.length === 0 ? [{}] : cards).map(({ model = usual, addr, vectors }: Options) => ({
    driver: model === 'virtio' ? 'virtio-net-pci' : model,
    ...(addr && { addr }),
    ...(vectors && { vectors }),
  }));
}

function virtioDisks({ chipset }: Board, all: readonly Argument[]): Device[] {
  const usualInterface = chipset === 'virt' ? 'virtio' : 'ide';
  const drives = [
    ...valuesOf(all, 'drive').map((drive) => optionsOf(drive)),
    ...valuesOf(all, 'hda', 'hdb', 'hdc', 'hdd', 'cdrom').map((): Options => ({})),
  ];
  return drives
    .filter((drive) => (drive.if ?? usualInterface) === 'virtio')
    .map(({ addr }) => ({ driver: 'virtio-blk-pci', ...(addr && { addr }) }));
}

const SOUND_CARDS = new Map(
  Object.entries({ hda: 'intel-hda', ac97: 'AC97', es1370: 'ES1370', virtio: 'virtio-sound-pci' }),
);

function soundCards(all: readonly Argument[]): Device[] {
  const models = [
    ...valuesOf(all, 'soundhw').flatMap((list) => list.split(',')),
    ...valuesOf(all, 'audio').map((audio) => optionsOf(audio, 'driver').model),
  ];
  return models.flatMap((model = '') => (SOUND_CARDS.has(model) ? [{ driver: SOUND_CARDS.get(model)! }] : []));
}

/** `-device`, and the options that are short for one. */
function deviceOf({ name, value }: Argument): Device[] {
  if (name === 'virtfs') return [{ driver: 'virtio-9p-pci', mount_tag: optionsOf(value, 'fsdriver').mount_tag ?? '' }];
  if (name !== 'device' && name !== 'watchdog') return [];
  const options = optionsOf(value, 'driver');
  if (!options.driver)
    throw new InputError(`-device ${value.slice(0, 80)} names no driver. Write it as -device DRIVER,OPTION=VALUE.`);
  return [{ ...options, driver: options.driver }];
}

/** The types that a `-global` can name to reach a device. */
function typesOf(model: string): string[] {
  const role = partNamed(model)?.role;
  return [
    model,
    'pci-device',
    ...(/^(?:virtio|vhost)-/.test(model) ? ['virtio-pci', `${model.replace(/(?:-non)?-transitional$/, '')}-base`] : []),
    ...(role === 'root-port' ? ['pcie-root-port-base'] : []),
    ...(role === 'root-port' || role === 'downstream-port' ? ['pcie-slot', 'pcie-port'] : []),
    ...(model.startsWith('qxl') ? ['pci-qxl'] : []),
    ...(model === 'VGA' || model === 'secondary-vga' ? ['pci-vga'] : []),
  ];
}

/** What older machine types set so that their devices stay as they were. */
function compatibility({ chipset, version, acpiHotplug }: Board, model: string): Options {
  const isVirtio = /^(?:virtio|vhost)-/.test(model);
  return {
    ...(isVirtio && version < 207 && { 'disable-modern': 'on', 'disable-legacy': 'off' }),
    ...(model === 'pci-bridge' && version === 209 && { shpc: 'off' }),
    ...(model === 'pcie-root-port' && version < 400 && { 'x-speed': '2_5', 'x-width': '1' }),
    ...(model === 'pcie-root-port' && version < 401 && { 'disable-acs': 'on' }),
    ...(chipset === 'q35' &&
      version === 601 &&
      acpiHotplug &&
      typesOf(model).includes('pcie-slot') && { 'x-native-hotplug': 'off' }),
  };
}

function settingsById(all: readonly Argument[]): Map<string | undefined, Options> {
  const settings = new Map<string | undefined, Options>();
  for (const setting of valuesOf(all, 'set')) {
    const [, id, property, value] = /^device\.([^=]+)\.([^.=]+)=(.*)$/s.exec(setting) ?? [];
    if (id) settings.set(id, { ...settings.get(id), [property!]: value! });
  }
  return settings;
}

/** Virtio disk controllers get a queue for each processor. */
function queuesOf(board: Board, model: string, processors: string): Options {
  if (board.version < 502 || !/^(?:[2-9]|[1-9]\d\d?)$/.test(processors)) return {};
  return model.startsWith('virtio-blk')
    ? { 'num-queues': processors }
    : model.startsWith('virtio-scsi')
      ? { num_queues: processors }
      : {};
}

export function devicesOf(board: Board, all: readonly Argument[]): Device[] {
  const plain = all.filter(({ value }) => !isJson(value)).flatMap(deviceOf);
  const json = all.filter(({ value }) => isJson(value)).flatMap(deviceOf);
  const hasDefaults = valuesOf(all, 'nodefaults').length === 0;
  const settings = settingsById(all);
  const processors = mergedOptions(all, 'smp', 'cpus').cpus ?? '';
  const backendSizes = new Map(
    valuesOf(all, 'object')
      .map((object) => optionsOf(object, 'qom-type'))
      .map(({ id, size }) => [id, size]),
  );
  return [
    ...builtIn(board, all),
    ...display(board, all, [...plain, ...json], hasDefaults),
    ...networkCards(board, all, hasDefaults),
    ...soundCards(all),
    ...plain,
    ...virtioDisks(board, all),
    ...json,
  ].map((device): Device => {
    // The AMD IOMMU is a system device that brings a PCI function, unless it names one.
    if (device.driver === 'amd-iommu' && !device['pci-id']) return { driver: 'AMDVI-PCI', bus: 'pcie.0' };
    const driver = partNamed(device.driver)?.model ?? device.driver;
    const size = driver.startsWith('ivshmem') && device.memdev && backendSizes.get(device.memdev);
    return {
      ...queuesOf(board, driver, processors),
      ...compatibility(board, driver),
      ...globalsFor(board.globals, ...typesOf(driver)),
      ...device,
      ...settings.get(device.id),
      ...(size && { size }),
      driver,
    };
  });
}
