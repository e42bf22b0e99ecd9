/** QEMU's models of real network cards. */
import { aerAt, endpointAt, msiAt, msiXAt, powerAt } from './capability-plans';
import type { PartDefinition } from './part';
import { INTEL, io, KIB, mem32, NETWORK_ROM, pref32, qemuPart, type QemuPlan } from './qemu-part';

const ETHERNET = { classCode: 0x020000, rom: NETWORK_ROM };

const e1000 = (device: number): QemuPlan => ({
  ...ETHERNET,
  ids: [INTEL, device],
  revision: 3,
  bars: [mem32(0, 128 * KIB), io(1, 64)],
});

const PRO_100: Record<string, [device: number, revision: number]> = {
  i82550: [0x1209, 0x0e],
  i82551: [0x1209, 0x0f],
  i82557a: [0x1229, 1],
  i82557b: [0x1229, 2],
  i82557c: [0x1229, 3],
  i82558a: [0x1229, 4],
  i82558b: [0x1229, 5],
  i82559a: [0x1229, 6],
  i82559b: [0x1229, 7],
  i82559c: [0x1229, 0x0c],
  i82559er: [0x1209, 9],
  i82562: [0x1209, 0x0e],
  i82801: [0x2449, 3],
};

export const QEMU_NETWORK: readonly PartDefinition[] = [
  qemuPart('e1000', 'Intel 82540EM network card', e1000(0x100e), { aliases: ['e1000-82540em'] }),
  qemuPart('e1000-82544gc', 'Intel 82544GC network card', e1000(0x100c)),
  qemuPart('e1000-82545em', 'Intel 82545EM network card', e1000(0x100f)),
  qemuPart('e1000e', 'Intel 82574L network card', (_, socket) => ({
    ...ETHERNET,
    ids: [INTEL, 0x10d3],
    subsystem: [INTEL, 0],
    bars: [mem32(0, 128 * KIB), mem32(1, 128 * KIB), io(2, 32), mem32(3, 16 * KIB)],
    capabilities: [
      powerAt(0xc8, 2),
      msiAt(0xd0),
      endpointAt(0xe0, socket, { version: 1 }),
      msiXAt(0xa0, 5, 3, 0, 0x2000),
      aerAt(0x100),
    ],
  })),
  qemuPart('rtl8139', 'Realtek RTL8139 network card', {
    ...ETHERNET,
    ids: [0x10ec, 0x8139],
    revision: 0x20,
    bars: [io(0, 256), mem32(1, 256)],
  }),
  qemuPart('ne2k_pci', 'Realtek RTL8029 network card', { ...ETHERNET, ids: [0x10ec, 0x8029], bars: [io(0, 256)] }),
  qemuPart('pcnet', 'AMD PCnet network card', {
    ...ETHERNET,
    ids: [0x1022, 0x2000],
    revision: 0x10,
    subsystem: [0, 0],
    bars: [io(0, 32), mem32(1, 32)],
  }),
  qemuPart('tulip', 'DEC 21143 network card', {
    ...ETHERNET,
    ids: [0x1011, 0x0019],
    subsystem: [0x103c, 0x104f],
    rom: undefined,
    bars: [io(0, 128), mem32(1, 128)],
  }),
  qemuPart('vmxnet3', 'VMware VMXNET3 network card', (_, socket) => ({
    ...ETHERNET,
    ids: [0x15ad, 0x07b0],
    revision: 1,
    subsystem: [0x15ad, 0x07b0],
    bars: [mem32(0, 4 * KIB), mem32(1, 4 * KIB), mem32(2, 8 * KIB)],
    capabilities: [socket.isExpress && endpointAt(0x48, socket), msiXAt(0x9c, 25, 2, 0, 0x1000), msiAt(0x84)],
  })),
  ...Object.entries(PRO_100).map(([model, [device, revision]]) =>
    qemuPart(model, `Intel PRO/100 network card (${model.slice(1)})`, {
      ...ETHERNET,
      ids: [INTEL, device],
      revision,
      ...(model === 'i82559c' && { subsystem: [INTEL, 0x0040] }),
      rom: 128 * KIB,
      bars: [pref32(0, 4 * KIB), io(1, 64), mem32(2, 128 * KIB)],
      capabilities: [!model.startsWith('i82557') && powerAt(0xdc, 1)],
    }),
  ),
];
