/** QEMU's USB controllers, sound cards, serial ports, shared memory and test devices. */
import type { IdPair } from './build-function';
import { endpointAt, msiAt, msiXAt } from './capability-plans';
import { barSizeOption, numberOption, switchOption, type Options } from './option-values';
import type { PartDefinition, Socket } from './part';
import { INTEL, io, KIB, mem32, mem64, MIB, pref64, qemuPart, RED_HAT, VIRTIO, type QemuPlan } from './qemu-part';

const uhci = (device: number, revision: number, pin: number): QemuPlan => ({
  ids: [INTEL, device],
  classCode: 0x0c0300,
  revision,
  pin,
  bars: [io(4, 32)],
});
const ehci = (device: number, revision: number): QemuPlan => ({
  ids: [INTEL, device],
  classCode: 0x0c0320,
  revision,
  pin: 4,
  bars: [mem32(0, 4 * KIB)],
});

const xhci =
  (ids: IdPair, revision: number, hasMsi: boolean) =>
  (options: Options, socket: Socket): QemuPlan => ({
    ids,
    classCode: 0x0c0330,
    revision,
    bars: [mem64(0, 16 * KIB)],
    capabilities: [
      switchOption(options, 'msix') !== false && msiXAt(0x90, 16, 0, 0x3000, 0x3800),
      socket.isExpress && endpointAt(0xa0, socket),
      (switchOption(options, 'msi') ?? hasMsi) && msiAt(0x70, { vectors: 16 }),
    ],
  });

const hda = (device: number, revision: number): QemuPlan => ({
  ids: [INTEL, device],
  classCode: 0x040300,
  revision,
  bars: [mem32(0, 16 * KIB)],
  capabilities: [msiAt(0x60)],
});
const serial = (device: number, ports: number): QemuPlan => ({
  ids: [RED_HAT, device],
  classCode: 0x070002,
  revision: 1,
  bars: [io(0, 8 * ports)],
});

const sharedMemory =
  (hasDoorbell: boolean) =>
  (options: Options): QemuPlan => ({
    ids: [VIRTIO, 0x1110],
    classCode: 0x050000,
    revision: 1,
    pin: 0,
    bars: [
      mem32(0, 256),
      ...(hasDoorbell ? [mem32(1, 4 * KIB)] : []),
      pref64(2, barSizeOption(options, 'size') ?? 4 * MIB),
    ],
    capabilities: [hasDoorbell && msiXAt(0x40, numberOption(options, 'vectors', 128, 1) ?? 1, 1, 0, 0x800)],
  });
const SHARED_SIZE = { options: { size: 'The size of BAR 2. QEMU takes it from the memory backend.' } };

function testDevice(options: Options): QemuPlan {
  const size = barSizeOption(options, 'membar');
  return {
    ids: [RED_HAT, 0x0005],
    classCode: 0x00ff00,
    pin: 0,
    bars: [mem32(0, 4 * KIB), io(1, 256), ...(size ? [pref64(2, size)] : [])],
  };
}

export const QEMU_PERIPHERALS: readonly PartDefinition[] = [
  qemuPart('qemu-xhci', 'USB 3 controller', xhci([RED_HAT, 0x000d], 1, false)),
  qemuPart('nec-usb-xhci', 'NEC USB 3 controller', xhci([0x1033, 0x0194], 3, true)),
  qemuPart('usb-ehci', 'Intel ICH4 USB 2 controller', ehci(0x24cd, 0x10)),
  qemuPart('ich9-usb-ehci1', 'Intel ICH9 USB 2 controller 1', ehci(0x293a, 3)),
  qemuPart('ich9-usb-ehci2', 'Intel ICH9 USB 2 controller 2', ehci(0x293c, 3)),
  ...[0, 1, 2, 3, 4, 5].map((at) =>
    qemuPart(`ich9-usb-uhci${at + 1}`, `Intel ICH9 USB 1 controller ${at + 1}`, uhci(0x2934 + at, 3, 1 + (at % 3))),
  ),
  qemuPart('piix3-usb-uhci', 'Intel PIIX3 USB 1 controller', uhci(0x7020, 1, 4)),
  qemuPart('piix4-usb-uhci', 'Intel PIIX4 USB 1 controller', uhci(0x7112, 1, 4)),
  qemuPart('pci-ohci', 'Apple USB 1 controller', { ids: [0x106b, 0x003f], classCode: 0x0c0310, bars: [mem32(0, 256)] }),
  qemuPart('intel-hda', 'Intel ICH6 HD Audio', hda(0x2668, 1)),
  qemuPart('ich9-intel-hda', 'Intel ICH9 HD Audio', hda(0x293e, 3)),
  qemuPart(
    'AC97',
    'Intel AC’97 audio',
    { ids: [INTEL, 0x2415], classCode: 0x040100, revision: 1, bars: [io(0, KIB), io(1, 256)] },
    { aliases: ['ac97'] },
  ),
  qemuPart(
    'ES1370',
    'Ensoniq AudioPCI',
    { ids: [0x1274, 0x5000], classCode: 0x040100, subsystem: [0x4942, 0x4c4c], bars: [io(0, 256)] },
    { aliases: ['es1370'] },
  ),
  qemuPart('pci-serial', 'Serial port', serial(0x0002, 1)),
  qemuPart('pci-serial-2x', 'Two serial ports', serial(0x0003, 2)),
  qemuPart('pci-serial-4x', 'Four serial ports', serial(0x0004, 4)),
  qemuPart('ivshmem-plain', 'Shared memory', sharedMemory(false), SHARED_SIZE),
  qemuPart('ivshmem-doorbell', 'Shared memory with interrupts', sharedMemory(true), SHARED_SIZE),
  qemuPart('i6300esb', 'Intel 6300ESB watchdog', {
    ids: [INTEL, 0x25ab],
    classCode: 0x088000,
    pin: 0,
    bars: [mem32(0, 16)],
  }),
  // QEMU's BAR has 2 bytes, which is less than a memory BAR can say.
  qemuPart('pvpanic-pci', 'Panic notifier', {
    ids: [RED_HAT, 0x0011],
    classCode: 0x088000,
    revision: 1,
    pin: 0,
    bars: [mem32(0, 16)],
  }),
  qemuPart('edu', 'Teaching device', {
    ids: [0x1234, 0x11e8],
    classCode: 0x00ff00,
    revision: 0x10,
    bars: [mem32(0, MIB)],
    capabilities: [msiAt(0x40)],
  }),
  qemuPart('pci-testdev', 'Test device', testDevice, {
    options: { membar: 'The size of a 64-bit prefetchable BAR 2, a power of two.' },
  }),
];
