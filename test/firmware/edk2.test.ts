import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Emulator } from '../../src/emulator/emulator';
import { pc, q35, virt } from '../../src/emulator/platforms/qemu';
import { edk2 } from '../../src/firmware/edk2';
import { apertures, build, busOf } from '../support/layout';
import {
  at,
  baseOf,
  bridge,
  busNumbersIn,
  cardbus,
  endpoint,
  EXPRESS_OFFSET,
  faultsIn,
  GiB,
  hostBridge,
  io,
  ioAperture,
  KiB,
  mem32,
  memoryAperture,
  MiB,
  pref64,
  rom,
  root,
  unassignedCount,
  windowsIn,
  withSriov,
} from '../support/machines';

function boot(roots, { platform = undefined, settings = {}, hosts = [hostBridge()] }) {
  const paddings = [];
  const journal = { step: () => undefined, padding: (_, kind, amount) => paddings.push([kind, amount]) };
  return { ...edk2.run(new Emulator({ roots }), { hosts, platform, settings }, journal), paddings };
}
const bootIn = (room, functions, rest = {}) => boot([root(functions)], { hosts: [hostBridge(room, rest)] });

/** A root port whose Slot Capabilities say Hot-Plug Capable. */
function hotPlugPort(slot, children = []) {
  const port = bridge(slot, children);
  port.config.write(0x06, 2, 0x0010);
  port.config.write(0x34, 1, EXPRESS_OFFSET);
  port.config.write(EXPRESS_OFFSET, 4, 0x0142_0010);
  port.config.write(EXPRESS_OFFSET + 0x14, 4, 0x40);
  return port;
}

test.each([
  ['the default CPU', {}, memoryAperture(896n * GiB, 128n * GiB)],
  ['address bits that OVMF distrusts', { cpuAddressBits: 39 }, memoryAperture(32n * GiB, 32n * GiB)],
  ['a 39-bit Intel CPU', { cpuAddressBits: 39, cpuVendor: 'intel' }, memoryAperture(448n * GiB, 64n * GiB)],
  ['46 bits without 1 GiB pages', { cpuAddressBits: 46 }, memoryAperture(896n * GiB, 128n * GiB)],
  ['46 bits', { cpuAddressBits: 46, hasGigabytePages: true }, memoryAperture(56n << 40n, 8n << 40n)],
  ['X-PciMmio64Mb', { mmio64Size: 256n * GiB }, memoryAperture(256n * GiB, 256n * GiB)],
  ['much RAM', { cpuAddressBits: 37, ramSize: 31n * GiB }, memoryAperture(64n * GiB, 32n * GiB)],
  ['hot-plug memory', { cpuAddressBits: 37, reservedMemoryEnd: 65n * GiB }, memoryAperture(96n * GiB, 32n * GiB)],
  ['above-4G decoding off', { above4G: false }, undefined],
])('OVMF’s 64-bit aperture with %s', (_, settings, expected) => {
  expect(boot([root([endpoint('01.0')])], { platform: q35, settings }).apertures[2]).toEqual(expected);
});

test('on pc the 32-bit aperture starts where one MTRR can cover it', () => {
  const baseWith = (ramSize) =>
    boot([root([endpoint('01.0')])], { platform: pc, settings: { ramSize } }).apertures[1].base;
  expect([2n * GiB, 2560n * MiB, 3328n * MiB, 8n * GiB].map(baseWith)).toEqual([
    2n * GiB,
    3n * GiB,
    3584n * MiB,
    3n * GiB,
  ]);
});

test('a hot-plug port is padded, with prefetchable memory only under OVMF', () => {
  const paddingsOn = (platform) => Object.fromEntries(boot([root([hotPlugPort('01.0')])], { platform }).paddings);
  expect(paddingsOn(q35)).toEqual({ io: 512n, memory: 2n * MiB, prefetchable: 512n * MiB });
  expect(paddingsOn(virt)).toEqual({ io: 512n, memory: 2n * MiB });
});

test('the largest consumer is rejected whole, and the conflict says by how much', () => {
  const [large, small] = [endpoint('00.0', mem32(64n * MiB), mem32(MiB)), endpoint('00.0', mem32(16n * MiB))];
  const result = bootIn([memoryAperture(2n * GiB, 64n * MiB)], [bridge('01.0', [large]), bridge('02.0', [small])]);
  expect(result.unassigned.map(({ address, resource }) => [address, resource])).toEqual([
    [at('01:00.0'), 'bar0'],
    [at('01:00.0'), 'bar1'],
  ]);
  expect(result.conflicts).toMatchObject([{ failed: { length: 96n * MiB }, shortBy: 32n * MiB }]);
  expect([baseOf(small, 0), result.halted]).toEqual([2n * GiB, undefined]);
});

test('padding goes before a smaller device does', () => {
  const ports = [hotPlugPort('01.0', [endpoint('00.0', io(32n))]), hotPlugPort('02.0'), hotPlugPort('03.0')];
  const result = bootIn([ioAperture(0x1000n, 0x1000n), memoryAperture(2n * GiB, GiB)], ports);
  expect(result.unassigned).toEqual([]);
  expect(windowsIn(ports[0]).io).toEqual([0x1000n, 0x1000n]);
});

test('a device on bus 0 is never rejected, so nothing is assigned', () => {
  const result = bootIn(
    [memoryAperture(2n * GiB, MiB)],
    [endpoint('01.0', mem32(2n * MiB)), endpoint('02.0', mem32(KiB))],
  );
  expect(result.halted).toContain('2 MiB more than fits');
  expect(result.unassigned).toHaveLength(2);
});

test('running out of bus numbers ends everything', () => {
  const result = bootIn([], [bridge('01.0'), bridge('02.0')], { lastBus: 1 });
  expect(result.halted).toContain('Bus numbers ran out');
  expect(result.unassigned).toMatchObject([{ address: at('00:02.0'), resource: 'bus' }]);
});

test('virtual functions get buses, and go below 4 GiB beside an option ROM', () => {
  const sriov = { total: 4, offset: 0x100, stride: 0x40, bars: [pref64(MiB)] };
  const card = withSriov(endpoint('00.0', pref64(MiB), rom(64n * KiB)), sriov);
  const port = bridge('01.0', [card]);
  boot([root([port])], { platform: q35 });
  expect(busNumbersIn(port)).toEqual([0, 1, 2]);
  expect([baseOf(card, 0), baseOf(card, 7)]).toEqual([896n * GiB, 3n * GiB]);
});

test('each segment fills its own apertures, and a card lies in its CardBus window', () => {
  const [card, other] = [endpoint('00.0', mem32(4n * KiB)), endpoint('00.0', mem32(MiB))];
  const hosts = [0, 1].map((domain) => hostBridge([memoryAperture(BigInt(2 + domain) * GiB, GiB)], { domain }));
  hosts[0].apertures.push(ioAperture(0x1000n, 0x1000n));
  const socket = cardbus('01.0', [card]);
  expect(boot([root([socket]), root([other], 0, 1)], { hosts }).unassigned).toEqual([]);
  expect(baseOf(card, 0)).toBe(BigInt(socket.config.read(0x1c, 4).value));
  expect(baseOf(other, 0)).toBe(3n * GiB);
});

test('everything is aligned, nested, apart and inside the apertures, or else reported', () => {
  const romsIn = (functions) =>
    functions.flatMap((fn) => [...fn.facts.bars.filter(({ kind }) => kind === 'rom'), ...romsIn(fn.children)]);
  const property = fc.property(busOf(2), apertures, (bus, room) => {
    const functions = [hotPlugPort('01.0', build(bus)), hotPlugPort('02.0'), endpoint('03.0', io(32n))];
    const { unassigned } = bootIn(room, functions);
    expect(faultsIn(functions, room)).toEqual([]);
    expect(unassignedCount(functions)).toBe(unassigned.length + romsIn(functions).length);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
