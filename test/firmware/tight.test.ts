import { describe, expect, test } from 'vitest';
import { tight } from '../../src/firmware/tight';
import { shortAddress } from '../../src/pci/address';
import {
  baseOf,
  bridge,
  cardbus,
  emulatorOf,
  endpoint,
  faultsIn,
  GiB,
  hostBridge,
  io,
  ioAperture,
  KiB,
  mem32,
  mem64,
  memoryAperture,
  MiB,
  pref32,
  pref64,
  rom,
  windowsIn,
  withSriov,
} from '../support/machines';

const [LOW, HIGH] = [2n * GiB, 256n * GiB];
const ROOMY = [ioAperture(0x1000n, 0xf000n), memoryAperture(LOW, GiB), memoryAperture(HIGH, 256n * GiB)];

/** Returns what did not fit. */
function allocate(functions, apertures = ROOMY, rest = {}) {
  const unassigned = tight(emulatorOf(...functions), hostBridge(apertures, rest));
  expect(faultsIn(functions, apertures)).toEqual([]);
  return unassigned.map(({ address, resource }) => `${shortAddress(address)} ${resource}`);
}

const portWith = (slot, ...bars) => bridge(slot, [endpoint('00.0', ...bars)]);

describe('windows', () => {
  test('are their contents rounded up to 4 KiB or 1 MiB', () => {
    const port = portWith('01.0', io(32n), mem32(16n * MiB), pref64(256n * MiB), pref64(32n * MiB), rom(512n * KiB));
    expect(allocate([port])).toEqual([]);
    expect(windowsIn(port)).toEqual({
      io: [0x1000n, 4n * KiB],
      memory: [LOW, 17n * MiB],
      prefetchable: [HIGH, 288n * MiB],
    });
  });

  test('stay closed with nothing behind them', () => {
    const port = bridge('01.0');
    allocate([port]);
    expect(windowsIn(port)).toEqual({});
  });

  test('hold a VF BAR once for each of TotalVFs', () => {
    const port = bridge('01.0', [withSriov(endpoint('00.0'), { total: 7, enabled: 2, bars: [pref64(2n * MiB)] })]);
    allocate([port]);
    expect(windowsIn(port)).toEqual({ prefetchable: [HIGH, 14n * MiB] });
  });

  test('are mirrored so that two ragged ones leave no hole', () => {
    const up = bridge(
      '01.0',
      ['00.0', '01.0'].map((slot) => portWith(slot, pref64(16n * GiB), pref64(32n * MiB))),
    );
    expect(allocate([up])).toEqual([]);
    expect(windowsIn(up).prefetchable[1]).toBe(32n * GiB + 64n * MiB);
  });

  test('put the small BAR first where the aperture calls for it', () => {
    const port = portWith('01.0', mem32(16n * MiB), mem32(MiB));
    expect(allocate([port], [memoryAperture(LOW - MiB, 17n * MiB)])).toEqual([]);
    expect([0, 1].map((index) => baseOf(port.children[0], index))).toEqual([LOW, LOW - MiB]);
  });

  test('are shared where two would not fit', () => {
    const port = portWith('01.0', mem32(4n * KiB), pref32(4n * KiB));
    expect(allocate([port], [memoryAperture(LOW, MiB)])).toEqual([]);
    expect(windowsIn(port)).toEqual({ memory: [LOW, MiB] });
  });

  test('of a CardBus bridge count in 4 KiB', () => {
    const socket = cardbus('03.0', [endpoint('00.0', mem32(8n * KiB))]);
    expect(allocate([socket], [memoryAperture(LOW, 12n * KiB)])).toEqual([]);
    const [base, limit] = [0x24, 0x28].map((offset) => socket.config.read(offset, 4).value);
    expect([base >>> 12, limit >>> 12]).toEqual([0x80000, 0x80001]);
    expect(baseOf(socket.children[0], 0)).toBe(LOW);
  });
});

describe('low and high memory', () => {
  test('a 32-bit prefetchable BAR does not hold a 64-bit one low', () => {
    const port = portWith('01.0', pref32(MiB), pref64(8n * GiB));
    allocate([port]);
    expect(windowsIn(port)).toEqual({ memory: [LOW, MiB], prefetchable: [HIGH, 8n * GiB] });
  });

  test('a non-prefetchable 64-bit BAR goes high only on a root bus', () => {
    const [onRoot, port] = [endpoint('00.0', mem64(MiB)), portWith('01.0', mem64(MiB))];
    allocate([onRoot, port]);
    expect([baseOf(onRoot, 0), baseOf(port.children[0], 0)]).toEqual([HIGH, LOW]);
  });

  test('VF BARs alone go high where no more fits there', () => {
    const port = bridge('01.0', [withSriov(endpoint('00.0', pref64(32n * MiB)), { total: 8, bars: [pref64(MiB)] })]);
    expect(allocate([port], [memoryAperture(LOW, 32n * MiB), memoryAperture(HIGH, 8n * MiB)])).toEqual([]);
    expect(windowsIn(port)).toEqual({ memory: [LOW, 32n * MiB], prefetchable: [HIGH, 8n * MiB] });
  });
});

test('decoding is turned on for what was placed, and the ROM stays disabled', () => {
  const port = portWith('01.0', mem32(MiB), rom(MiB));
  allocate([port]);
  const [card] = port.children;
  expect([port, card].map(({ config }) => config.read(0x04, 2).value)).toEqual([0b110, 0b010]);
  expect(card.config.read(0x30, 4).value & 1).toBe(0);
});

describe('when space runs out', () => {
  test.each([
    [5n, []],
    [4n, ['01:00.0 rom']],
    [3n, ['01:00.0 rom', '01:00.0 vfbar0']],
    [1n, ['01:00.0 bar0', '01:00.0 rom', '01:00.0 vfbar0']],
  ])('ROMs go first, then VF BARs, then the largest (%s MiB)', (room, expected) => {
    const card = withSriov(endpoint('00.0', mem32(2n * MiB), mem32(MiB), rom(MiB)), {
      total: 2,
      bars: [mem32(512n * KiB)],
    });
    expect(allocate([bridge('01.0', [card])], [memoryAperture(LOW, room * MiB)]).sort()).toEqual(expected);
  });

  test('a ROM comes back once the BAR that could never fit has gone', () => {
    const port = portWith('01.0', mem32(64n * MiB), rom(MiB));
    expect(allocate([port], [memoryAperture(LOW, 2n * MiB)])).toEqual(['01:00.0 bar0']);
  });

  test('fifteen I/O windows fit above port 0x1000, and a sixteenth does not', () => {
    const ports = Array.from({ length: 16 }, (_, device) => portWith(`${device.toString(16)}.0`, io(8n)));
    expect(allocate(ports)).toHaveLength(1);
  });

  test('nothing is put at address 0', () => {
    const card = endpoint('00.0', io(32n));
    allocate([card], [ioAperture(0n, 0x100n)]);
    expect(baseOf(card, 0)).toBe(32n);
  });

  test('the reason names what is lacking', () => {
    const unassigned = tight(emulatorOf(endpoint('00.0', io(8n), mem32(MiB))), hostBridge([memoryAperture(HIGH, GiB)]));
    expect(unassigned.map(({ reason }) => reason)).toEqual([
      'Its root bus has no I/O space.',
      'Its root bus has no memory below 4 GiB.',
    ]);
  });

  test('a bridge without a bus number is reported', () => {
    expect(allocate([bridge('01.0'), bridge('02.0')], ROOMY, { lastBus: 1 })).toEqual(['00:02.0 bus']);
  });
});
