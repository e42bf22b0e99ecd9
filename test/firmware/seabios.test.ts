import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seabios } from '../../src/firmware/seabios';
import { apertures, bootOn, build, busOf, flatten } from '../support/layout';
import {
  baseOf,
  bridge,
  busNumbersIn,
  cardbus,
  endpoint,
  faultsIn,
  GiB,
  io,
  KiB,
  mem32,
  mem64,
  memoryAperture,
  MiB,
  pref64,
  windowsIn,
  withSriov,
} from '../support/machines';

const onQ35 = (functions, settings = {}) => bootOn(seabios, functions, { platform: 'q35', settings });

/** QEMU's root port: PCI Express with a slot, then the resource reserve capability. */
function port(slot, children = [], { buses = 0xffffffff, memory = 0xffffffff } = {}) {
  const fn = bridge(slot, children);
  const dwords = {
    0: 0x000c1b36,
    4: 0x00100000,
    0x34: 0x40,
    0x40: 0x01429010,
    0x90: 0x01200009,
    0x94: buses,
    0xa0: memory,
  };
  for (let offset = 0x94; offset < 0xb0; offset += 4) fn.config.write(offset, 4, 0xffffffff);
  for (const [offset, value] of Object.entries(dwords)) fn.config.write(Number(offset), 4, value);
  return fn;
}

test('an empty port gets 2 MiB of each memory and no I/O, below the I/O APIC', () => {
  const empty = port('02.0');
  const { paddings } = onQ35([empty]);
  expect(windowsIn(empty)).toEqual({ memory: [0xfe800000n, 2n * MiB], prefetchable: [0xfea00000n, 2n * MiB] });
  expect(paddings.map(({ kind, amount }) => [kind, amount])).toEqual([
    ['memory', 2n * MiB],
    ['prefetchable', 2n * MiB],
  ]);
});

test('hints reserve buses, and memory in steps of 2 MiB', () => {
  const ports = [port('02.0', [], { buses: 3, memory: 5 << 20 }), port('03.0')];
  onQ35(ports);
  expect(ports.map(busNumbersIn)).toEqual([
    [0, 1, 4],
    [0, 5, 5],
  ]);
  expect(windowsIn(ports[0]).memory[1]).toBe(6n * MiB);
});

test('a bus hint that is too small is reported', () => {
  const { unassigned } = onQ35([port('01.0'), port('02.0', [bridge('00.0')], { buses: 1 }), port('03.0')]);
  expect(unassigned).toContainEqual(
    expect.objectContaining({ resource: 'bus', reason: expect.stringContaining('bus-reserve') }),
  );
});

test.each([
  ['q35', { ramSize: 2n * GiB }, 4n * GiB],
  ['q35', { ramSize: 8n * GiB }, 10n * GiB],
  ['pc', { ramSize: 9n * GiB }, 10n * GiB],
  ['q35', { reservedMemoryEnd: 15n * GiB }, 16n * GiB],
])('on %s with %o, 64-bit space starts past memory', (platform, settings, base) => {
  const card = endpoint('02.0', pref64(2n * GiB));
  const result = bootOn(seabios, [card], { platform, settings });
  expect(baseOf(card, 0)).toBe(base);
  expect(result.apertures.at(-1).limit).toBe(base + 2n * GiB - 1n);
});

test('a 64-bit BAR stays low while all fits, and on a USB controller always', () => {
  const [small, usb] = [endpoint('02.0', mem64(16n * KiB)), endpoint('03.0', mem64(16n * KiB))];
  usb.config.write(0x08, 4, 0x0c033000);
  onQ35([small]);
  expect(baseOf(small, 0)).toBe(0xfebfc000n);
  onQ35([small, usb, endpoint('04.0', pref64(GiB))]);
  expect([baseOf(small, 0), baseOf(usb, 0)]).toEqual([4n * GiB, 0xfebfc000n]);
});

test('without above-4G decoding it halts, and assigns nothing', () => {
  const card = endpoint('02.0', pref64(GiB), io(32n));
  const { halted, conflicts, unassigned } = onQ35([card], { above4G: false });
  expect(halted).toBe('PCI: out of 32bit address space');
  expect(conflicts[0]).toMatchObject({ failed: { kind: 'prefetchable', length: GiB }, shortBy: GiB });
  expect([unassigned.length, baseOf(card, 2)]).toEqual([2, 0n]);
});

test.each([
  ['q35', 14],
  ['pc', 8],
])('%s has I/O for %i bridges', (platform, most) => {
  const boot = (length) =>
    bootOn(
      seabios,
      Array.from({ length }, (_, at) => bridge(`${at.toString(16)}.0`, [endpoint('00.0', io(32n))])),
      { platform },
    );
  expect([boot(most).halted, boot(most + 1).halted]).toEqual([undefined, 'PCI: out of I/O address space']);
});

test('SR-IOV BARs get no room', () => {
  const card = withSriov(endpoint('02.0', mem32(MiB)), { total: 4, bars: [pref64(MiB)] });
  expect([onQ35([card]).unassigned, baseOf(card, 7)]).toEqual([[], 0n]);
});

test('a CardBus bridge, and a bridge past the last bus, get no number', () => {
  const options = { apertures: [memoryAperture(GiB, GiB)], lastBus: 1 };
  const { unassigned } = bootOn(seabios, [cardbus('01.0'), bridge('02.0'), bridge('03.0')], options);
  expect(unassigned.map(({ address, resource }) => [address.device, resource])).toEqual([
    [1, 'bus'],
    [3, 'bus'],
  ]);
});

test('everything is aligned, nested, apart and inside the apertures, or else reported', () => {
  const property = fc.property(busOf(2), apertures, fc.constantFrom(undefined, 'q35', 'pc'), (bus, room, platform) => {
    const functions = build(bus);
    const result = bootOn(seabios, functions, { apertures: room, platform });
    expect(faultsIn(functions, result.apertures ?? room)).toEqual([]);
    const bare = flatten(functions).flatMap((fn) =>
      fn.facts.bars.filter(({ index }) => index <= 6 && !baseOf(fn, index)),
    );
    expect(result.unassigned.length).toBe(bare.length);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
