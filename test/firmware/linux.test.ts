import fc from 'fast-check';
import { expect, test } from 'vitest';
import { linux } from '../../src/firmware/linux';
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
  ioAperture,
  KiB,
  mem32,
  memoryAperture,
  MiB,
  pref32,
  pref64,
  rom,
  windowsIn,
  withSriov,
} from '../support/machines';

const ROOM = [ioAperture(0n, 64n * KiB), memoryAperture(GiB, GiB), memoryAperture(512n * GiB, 512n * GiB)];
const boot = (functions, options = {}) => bootOn(linux, functions, { apertures: ROOM, ...options });

/** Makes a bridge a root port with a hot-plug slot. */
function withSlot(fn) {
  for (const [offset, value] of [
    [4, 0x00100000],
    [0x34, 0x40],
    [0x40, 0x01420010],
    [0x54, 0x40],
  ])
    fn.config.write(offset, 4, value);
  return fn;
}

test('an empty hot-plug port gets the default room, and a plain bridge none', () => {
  const [port, plain] = [withSlot(bridge('01.0')), bridge('02.0')];
  const { paddings } = boot([port, plain]);
  expect(windowsIn(port)).toEqual({
    io: [0x1000n, 4n * KiB],
    memory: [GiB, 2n * MiB],
    prefetchable: [512n * GiB, 2n * MiB],
  });
  expect(windowsIn(plain)).toEqual({});
  expect(paddings.map(({ reason }) => /pci=(\w+)/.exec(reason)[1])).toEqual([
    'hpiosize',
    'hpmmiosize',
    'hpmmioprefsize',
  ]);
});

test('hot-plug room gives way to a BAR, and is no failure', () => {
  const functions = [withSlot(bridge('01.0')), endpoint('02.0', mem32(MiB))];
  const result = boot(functions, { apertures: [memoryAperture(GiB, 2n * MiB)] });
  expect([result.unassigned, result.conflicts, baseOf(functions[1], 0)]).toEqual([[], [], GiB]);
});

test('a 32-bit prefetchable BAR stays out of a 64-bit window', () => {
  const card = endpoint('00.0', pref32(MiB), pref64(MiB));
  boot([bridge('01.0', [card])]);
  expect([baseOf(card, 0), baseOf(card, 1)]).toEqual([GiB, 512n * GiB]);
});

test('a ROM has room in the window, though its register stays empty', () => {
  const port = bridge('01.0', [endpoint('00.0', mem32(MiB), rom(MiB))]);
  expect(boot([port]).unassigned).toEqual([]);
  expect([windowsIn(port).memory[1], baseOf(port.children[0], 6)]).toEqual([2n * MiB, 0n]);
});

test('a window that does not fit is named, with what it lacks', () => {
  const { unassigned, conflicts } = boot([bridge('01.0', [endpoint('00.0', pref64(2n * GiB))])], {
    settings: { above4G: false },
  });
  expect(unassigned).toMatchObject([
    { resource: 'bar0', reason: expect.stringContaining('prefetchable window of 00:01.0') },
  ]);
  expect(conflicts).toMatchObject([{ failed: { length: 2n * GiB, alignment: 2n * GiB }, shortBy: 2n * GiB }]);
});

test('SR-IOV BARs give way to ordinary ones', () => {
  const card = withSriov(endpoint('00.0', pref64(MiB)), { total: 8, bars: [pref64(GiB)] });
  const { unassigned } = boot([bridge('01.0', [card])], {
    apertures: [memoryAperture(GiB, GiB)],
    settings: { realloc: false },
  });
  expect([baseOf(card, 0), unassigned.map(({ resource }) => resource)]).toEqual([GiB, ['vfbar0']]);
});

test('virtual functions and CardBus bridges take further bus numbers', () => {
  const functions = [bridge('01.0', [withSriov(endpoint('00.0'), { total: 300 })]), cardbus('02.0'), bridge('03.0')];
  boot(functions);
  expect(functions.map(busNumbersIn)).toEqual([
    [0, 1, 2],
    [0, 3, 6],
    [0, 7, 7],
  ]);
});

test('hpbussize can use up the bus numbers', () => {
  const { unassigned } = boot([withSlot(bridge('01.0')), bridge('02.0')], {
    lastBus: 7,
    settings: { hotplugBusCount: 8 },
  });
  expect(unassigned).toMatchObject([{ address: { device: 2 }, resource: 'bus' }]);
});

test.each([
  [undefined, 0x1100n],
  ['q35', 0x1400n],
])('on platform %s the second port range starts at %i', (platform, base) => {
  const card = endpoint('01.0', io(256n), io(256n));
  boot([card], { platform });
  expect([baseOf(card, 0), baseOf(card, 1)]).toEqual([0x1000n, base]);
});

test('a host bridge’s BARs are left alone, and reported', () => {
  const host = endpoint('00.0', mem32(MiB));
  host.config.write(0x08, 4, 0x06000000);
  expect(boot([host]).unassigned).toMatchObject([{ reason: expect.stringContaining('host bridge') }]);
});

test('everything is aligned, nested, apart and inside the apertures, or else reported', () => {
  const settings = fc.record(
    { realloc: fc.boolean(), hotplugMemorySize: fc.bigInt(0n, 40n * MiB), hotplugBusCount: fc.nat(9) },
    { requiredKeys: [] },
  );
  const slots = fc.array(fc.boolean(), { minLength: 1 });
  const property = fc.property(
    busOf(3),
    apertures,
    settings,
    slots,
    fc.constantFrom(undefined, 'pc'),
    (bus, room, settings, slots, platform) => {
      const functions = build(bus);
      flatten(functions).forEach((fn, at) => fn.children.length > 0 && slots[at % slots.length] && withSlot(fn));
      const { unassigned } = boot(functions, { apertures: room, settings, platform });
      expect(faultsIn(functions, room)).toEqual([]);
      if (unassigned.some(({ resource }) => resource === 'bus')) return;
      const bare = flatten(functions).flatMap((fn) =>
        fn.facts.bars.filter(({ index }) => index !== 6 && !baseOf(fn, index)),
      );
      expect(unassigned.filter(({ resource }) => resource !== 'rom')).toHaveLength(bare.length);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 30 });
});
