import { describe, expect, test } from 'vitest';
import { findingsOf, tryFix } from '../../../support/findings';
import {
  bridge,
  endpoint,
  GiB,
  io,
  mem32,
  memoryAperture,
  MiB,
  opened,
  pref64,
  rom,
  root,
  withSriov,
} from '../../../support/machines';
import { sessionOf } from '../../../support/reading';

const BASE = 0xc000_0000n;
const severities = (open, rule) => findingsOf(open, rule).map(({ severity }) => severity);
const written = (fn, dwords) => {
  for (const [offset, value] of Object.entries(dwords)) fn.config.write(Number(offset), 4, value);
  return fn;
};
const on = (fn) => (fn.config.write(0x04, 2, 0x0007), fn);
const port = (slot, children, buses = [1, 1], memory = [BASE, 4n * MiB]) =>
  on(bridge(slot, children, { buses, memory }));
const machine = (...functions) => ({
  ...opened({
    ...root(functions),
    facts: { apertures: [memoryAperture(BASE, 512n * MiB), memoryAperture(64n * GiB, 64n * GiB)] },
  }),
  history: [],
  sources: [],
});
const behindPort = (...functions) => machine(port('01.0', functions));
const verified = { isVerified: true };

describe('bar-unassigned', () => {
  test('is one error for the functions of a card, and reallocation mends it', async () => {
    const open = behindPort(endpoint('00.0', mem32(MiB)), endpoint('00.1', mem32(MiB)));
    expect(severities(open, 'bar-unassigned')).toEqual(['error']);
    expect(await tryFix(open, 'bar-unassigned')).toEqual(verified);
  });
  test('a ROM and spare I/O are notes', () => {
    const open = behindPort(endpoint('00.0', mem32(MiB, BASE), io(32n), rom(MiB)));
    expect(severities(open, 'bar-unassigned')).toEqual(['note', 'note']);
  });
  test('counts what a log ends without', async () => {
    const { open } = await sessionOf(
      [
        'pci 0000:01:00.0: [10de:2684] type 00 class 0x030000',
        'pci 0000:01:00.0: BAR 1: no space for [mem size 0x10000000 64bit pref]',
        'pci 0000:01:00.0: BAR 1: failed to assign [mem size 0x10000000 64bit pref]',
      ].join('\n'),
    );
    expect(findingsOf(open, 'bar-unassigned')[0].message).toMatch(/01:00.0 .* BAR 1 \(256 MiB\)/);
  });
});

describe('bar-outside-window', () => {
  const stray = () => endpoint('00.0', mem32(MiB, BASE + 4n * MiB));
  test('fires just past the window', async () => {
    const open = behindPort(on(stray()));
    expect(severities(open, 'bar-outside-window')).toEqual(['error']);
    expect(await tryFix(open, 'bar-outside-window')).toEqual(verified);
  });
  test('is quiet at the window’s end, with decoding off, and behind a subtractive bridge', () => {
    const subtractive = machine(written(port('01.0', [on(stray())]), { 8: 0x06040100 }));
    for (const open of [
      behindPort(on(endpoint('00.0', mem32(MiB, BASE + 3n * MiB)))),
      behindPort(stray()),
      subtractive,
    ])
      expect(severities(open, 'bar-outside-window')).toEqual([]);
  });
});

test('window-outside-parent fires only when the window sticks out', async () => {
  const nested = (size) =>
    machine(port('01.0', [port('00.0', [on(endpoint('00.0', mem32(MiB, BASE)))], [2, 2], [BASE, size])], [1, 2]));
  expect(severities(nested(4n * MiB), 'window-outside-parent')).toEqual([]);
  expect(severities(nested(5n * MiB), 'window-outside-parent')).toEqual(['error']);
  expect(await tryFix(nested(5n * MiB), 'window-outside-parent')).toEqual(verified);
});

test('resource-overlap fires for shared addresses, but not for neighbours or other domains', async () => {
  const first = () => on(endpoint('00.0', mem32(2n * MiB, BASE)));
  const pair = (offset) => behindPort(first(), on(endpoint('00.1', mem32(MiB, BASE + offset))));
  expect(severities(pair(MiB), 'resource-overlap')).toEqual(['error']);
  expect(severities(pair(2n * MiB), 'resource-overlap')).toEqual([]);
  expect(severities(opened(root([first()]), root([first()], 0, 1)), 'resource-overlap')).toEqual([]);
  expect(await tryFix(pair(MiB), 'resource-overlap')).toEqual(verified);
});

test('an I/O window that nothing uses overlaps as a note', () => {
  const open = machine(
    on(bridge('01.0', [], { buses: [1, 1], io: [0x6000n, 0x1000n] })),
    on(endpoint('02.0', io(32n, 0x6200n))),
  );
  expect(severities(open, 'resource-overlap')).toEqual(['note']);
});

test('bus-range-invalid fires for overlapping, reversed and escaping ranges', async () => {
  const pair = (buses) =>
    machine(endpoint('00.0', mem32(MiB, BASE)), bridge('01.0', [], { buses }), bridge('02.0', [], { buses: [3, 3] }));
  const escaping = machine(bridge('01.0', [bridge('00.0', [], { buses: [2, 5] })], { buses: [1, 2] }));
  for (const open of [pair([1, 3]), pair([2, 1]), escaping])
    expect(severities(open, 'bus-range-invalid')).toEqual(['error']);
  expect(severities(pair([1, 2]), 'bus-range-invalid')).toEqual([]);
  expect(await tryFix(pair([1, 3]), 'bus-range-invalid')).toEqual(verified);
});

test('sriov-no-room fires for a VF BAR without an address, and for VFs past the last bus', async () => {
  const card = (base, offset = 1) =>
    behindPort(withSriov(endpoint('00.0'), { total: 4, offset, bars: [mem32(MiB, base)] }));
  expect(severities(card(undefined), 'sriov-no-room')).toEqual(['warning']);
  expect(severities(card(BASE, 253), 'sriov-no-room')).toEqual(['warning']);
  expect(severities(card(BASE, 252), 'sriov-no-room')).toEqual([]);
  expect(await tryFix(card(BASE, 253), 'sriov-no-room')).toEqual(verified);
});

test('ari-forwarding-off fires once a virtual function is numbered past 7', async () => {
  const withVfs = (total) => {
    const card = written(withSriov(endpoint('00.0'), { total }), { 0x100: 0x1401_0010, 0x140: 0x0001_000e });
    return machine(written(port('01.0', [card]), { 4: 0x0010_0007, 0x34: 0x40, 0x40: 0x0042_0010, 0x64: 0x20 }));
  };
  expect(severities(withVfs(7), 'ari-forwarding-off')).toEqual([]);
  expect(severities(withVfs(8), 'ari-forwarding-off')).toEqual(['warning']);
  expect(await tryFix(withVfs(8), 'ari-forwarding-off')).toEqual(verified);
});

test('rebar-not-maximal fires below the largest size', async () => {
  const gpu = (code) =>
    machine(
      written(endpoint('01.0', pref64(MiB << BigInt(code), 64n * GiB)), {
        4: 0x0010_0006,
        0x34: 0x40,
        0x40: 0x0092_0010,
        0x100: 0x0001_0015,
        0x104: 0x7000,
        0x108: (code << 8) | 0x20,
      }),
    );
  expect(findingsOf(gpu(8), 'rebar-not-maximal')[0].message).toMatch(/is 256 MiB, and could be 1 GiB/);
  expect(severities(gpu(10), 'rebar-not-maximal')).toEqual([]);
  expect(await tryFix(gpu(8), 'rebar-not-maximal')).toEqual(verified);
});

test('placement applies to QEMU guests only', () => {
  const lone = (subsystem) =>
    machine(written(endpoint('03.0'), { 4: 0x0010_0000, 0x2c: subsystem, 0x34: 0x40, 0x40: 0x0002_0010 }));
  expect(severities(lone(0x1100_1af4), 'placement')).toEqual(['note']);
  expect(severities(lone(0x0001_8086), 'placement')).toEqual([]);
});
