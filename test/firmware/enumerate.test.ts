import { expect, test } from 'vitest';
import { Emulator } from '../../src/emulator/emulator';
import { enumerate } from '../../src/firmware/enumerate';
import { shortAddress } from '../../src/pci/address';
import {
  bridge,
  busNumbersIn,
  cardbus,
  emulatorOf,
  endpoint,
  GiB,
  hostBridge,
  io,
  KiB,
  pref64,
  rom,
  root,
  virtualFunction,
  withSriov,
} from '../support/machines';

const addressesIn = (found) =>
  found.flatMap((fn) => [shortAddress(fn.header.address), ...addressesIn(fn.bridge?.children ?? [])]);

test('numbers buses depth first', () => {
  const down = [bridge('00.0', [endpoint('00.0')]), bridge('01.0')];
  const up = bridge('00.0', down);
  const ports = [bridge('01.0', [up]), bridge('02.0', [endpoint('00.0')])];
  enumerate(emulatorOf(...ports), hostBridge());
  expect([ports[0], up, ...down, ports[1]].map(busNumbersIn)).toEqual([
    [0, 1, 4],
    [1, 2, 4],
    [2, 3, 3],
    [2, 4, 4],
    [0, 5, 5],
  ]);
});

test('numbers each root from its own bus, in its own domain', () => {
  const branch = () => [bridge('01.0', [endpoint('00.0')])];
  const emulator = new Emulator({ roots: [root(branch()), root(branch(), 0x80), root(branch(), 0, 1)] });
  const found = [{ lastBus: 0x7f }, { firstBus: 0x80 }, { domain: 1 }].map((range) =>
    enumerate(emulator, hostBridge([], range)),
  );
  expect(found.map(addressesIn)).toEqual([
    ['00:01.0', '01:00.0'],
    ['80:01.0', '81:00.0'],
    ['0001:00:01.0', '0001:01:00.0'],
  ]);
});

test('finds ARI functions past 7, and a function whose function 0 is hidden', () => {
  const emulator = emulatorOf(
    bridge(
      '1c.4',
      ['00.0', '01.1', '1f.7'].map((slot) => endpoint(slot)),
    ),
  );
  expect(addressesIn(enumerate(emulator, hostBridge()))).toEqual(['00:1c.4', '01:00.0', '01:01.1', '01:1f.7']);
});

test('sizes every kind of BAR and leaves the registers as they were', () => {
  const fn = withSriov(endpoint('00.0', io(32n, 0x2000n), pref64(64n * GiB), rom(64n * KiB)), {
    total: 7,
    bars: [pref64(16n * KiB)],
  });
  const before = fn.config.bytes.slice();
  expect(enumerate(emulatorOf(fn), hostBridge())[0].bars).toMatchObject([
    { index: 0, kind: 'io', size: 32n, copies: 1 },
    { index: 1, kind: 'mem64', prefetchable: true, size: 64n * GiB },
    { index: 6, kind: 'rom', size: 64n * KiB },
    { index: 7, kind: 'mem64', size: 16n * KiB, copies: 7 },
  ]);
  expect(fn.config.bytes).toEqual(before);
});

// The last virtual function's routing id is 0x100 + 128 + 2 × (total − 1).
test.each([
  [64, 1],
  [65, 2],
  [193, 3],
])('keeps the buses that %i virtual functions need', (total, subordinate) => {
  const physical = withSriov(endpoint('00.0'), { total, enabled: 1, offset: 128, stride: 2 });
  const ports = [bridge('01.0', [physical, virtualFunction('10.0')]), bridge('02.0')];
  expect(addressesIn(enumerate(emulatorOf(...ports), hostBridge()))).toEqual(['00:01.0', '01:00.0', '00:02.0']);
  expect(ports.map(busNumbersIn)).toEqual([
    [0, 1, subordinate],
    [0, subordinate + 1, subordinate + 1],
  ]);
});

test('scans behind a CardBus bridge', () => {
  const found = enumerate(emulatorOf(cardbus('03.0', [endpoint('00.0')])), hostBridge());
  expect(addressesIn(found)).toEqual(['00:03.0', '01:00.0']);
  expect(found[0].bridge.windows.map(({ registers }) => registers.kind)).toEqual([
    'io',
    'io',
    'prefetchable',
    'memory',
  ]);
});

test('leaves a bridge unnumbered once the buses run out', () => {
  const ports = ['01.0', '02.0', '03.0'].map((slot) => bridge(slot, [endpoint('00.0')]));
  const found = enumerate(emulatorOf(...ports), hostBridge([], { lastBus: 2 }));
  expect(ports.map(busNumbersIn)).toEqual([
    [0, 1, 1],
    [0, 2, 2],
    [0, 0, 0],
  ]);
  expect(found.map((fn) => fn.lacksBusNumber)).toEqual([undefined, undefined, true]);
});
