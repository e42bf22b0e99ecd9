import { expect, test } from 'vitest';
import { buildPart, PARTS } from '../../../src/emulator/catalogue';
import { optionsOf } from '../../../src/formats/qemu/arguments';
import { formatSize, hex } from '../../../src/pci/numbers';
import { barsOf } from '../../../src/registers/bars';
import { capabilitiesOf } from '../../../src/registers/function-capabilities';

const ROOT_BUS = { isExpress: true, isRootBus: true };
const BEHIND_PORT = { isExpress: true, isRootBus: false };

function build(text, socket = ROOT_BUS) {
  const { driver, ...options } = optionsOf(text, 'driver');
  return buildPart({ model: driver, options }, socket);
}

function outline(fn) {
  const ids = [0, 2].map((offset) => hex(fn.config.read(offset, 2).value, 4)).join(':');
  const bars = barsOf(fn).map(
    ({ index, kind, prefetchable, size }) => `${index} ${kind}${prefetchable ? 'p' : ''} ${formatSize(size)}`,
  );
  return [
    ids,
    ...bars,
    capabilitiesOf(fn)
      .capabilities.map(({ offset }) => hex(offset))
      .join(' '),
  ].join(', ');
}

// As QEMU 7.2's query-pci and configuration space give them.
test.each([
  [
    'virtio-net-pci',
    ROOT_BUS,
    '1af4:1000, 0 io 32 B, 1 mem32 4 KiB, 4 mem64p 16 KiB, 6 rom 256 KiB, 98 84 70 60 50 40',
  ],
  [
    'virtio-net-pci,romfile=,ats=on,aer=on',
    BEHIND_PORT,
    '1af4:1041, 1 mem32 4 KiB, 4 mem64p 16 KiB, dc c8 b4 a4 94 84 7c 40 100 148',
  ],
  ['virtio-rng-pci,disable-modern=on', ROOT_BUS, '1af4:1005, 0 io 32 B, 1 mem32 4 KiB, 40'],
  [
    'virtio-vga',
    ROOT_BUS,
    '1af4:1050, 0 mem32p 8 MiB, 2 mem64p 16 KiB, 4 mem32 4 KiB, 6 rom 64 KiB, 98 84 70 60 50 40',
  ],
  ['qxl', ROOT_BUS, '1b36:0100, 0 mem32 64 MiB, 1 mem32 64 MiB, 2 mem32 8 KiB, 3 io 32 B, '],
  ['nvme,sriov_max_vfs=16', BEHIND_PORT, '1b36:0010, 0 mem64 16 KiB, 40 80 60 100 120'],
  ['pcie-root-port', ROOT_BUS, '1b36:000c, 0 mem32 4 KiB, 54 48 40 100 148'],
  ['pci-bridge,shpc=off', ROOT_BUS, '1b36:0001, 40'],
  ['pcie-pci-bridge', BEHIND_PORT, '1b36:000e, 0 mem64 256 B, 8c 84 48 40 100'],
])('%s', (text, socket, expected) => expect(outline(build(text, socket))).toBe(expected));

test('reserve hints have the layout of QEMU’s documentation, with all ones for no hint', () => {
  const { config } = build('pcie-root-port,bus-reserve=7,pref64-reserve=4G');
  const dwords = [0, 1, 2, 3, 4, 5, 6, 7].map((index) => config.read(0x90 + 4 * index, 4).value);
  expect(dwords).toEqual([0x01205409, 7, 0xffffffff, 0xffffffff, 0xffffffff, 0xffffffff, 0, 1]);
});

test.each([
  ['pci-testdev,membar=3M', /power of two/],
  ['pcie-root-port,mem-reserve=4G', /less than 4G/],
  ['pcie-root-port,pref32-reserve=1M,pref64-reserve=1M', /exclude each other/],
  ['pcie-root-port,hotplug=maybe', /on or off/],
])('%s is refused', (text, message) => expect(() => build(text)).toThrow(message));

test('every QEMU part has a name of its own, and builds with every bit known', () => {
  expect(new Set(PARTS.map(({ model }) => model)).size).toBe(PARTS.length);
  for (const { model } of PARTS.filter(({ isQemuDevice }) => isQemuDevice))
    expect(build(model).config.isKnown(), model).toBe(true);
});
