import fc from 'fast-check';
import { expect, test } from 'vitest';
import { aperturesOf } from '../../src/engine/apertures';
import { reallocate } from '../../src/engine/reallocation';
import { tight } from '../../src/firmware/tight';
import { uninterrupted } from '../../src/pci/task';
import {
  bridge,
  emulatorOf,
  endpoint,
  faultsIn,
  GiB,
  hostBridge,
  io,
  ioAperture,
  mem32,
  mem64,
  memoryAperture,
  MiB,
  opened,
  pref32,
  pref64,
  rom,
  root,
  unassignedCount,
  windowsIn,
  withSriov,
} from '../support/machines';

const RUNS = { seed: 1, numRuns: 30 };

const powerOfTwo = (min, max) => fc.integer({ min, max }).map((bits) => 1n << BigInt(bits));
const sized = (make, min, max) => powerOfTwo(min, max).map((size) => make(size));
const bar = fc.oneof(
  sized(io, 2, 8),
  sized(mem32, 12, 25),
  sized(mem64, 12, 25),
  sized(pref32, 16, 26),
  sized(pref64, 18, 30),
);
const card = fc.record({
  bars: fc.array(bar, { minLength: 1, maxLength: 3 }),
  roms: fc.array(sized(rom, 11, 20), { maxLength: 1 }),
  sriov: fc.option(fc.record({ total: fc.integer({ min: 1, max: 7 }), bars: fc.tuple(sized(pref64, 14, 24)) }), {
    freq: 2,
  }),
});
const busOf = (depth) =>
  fc.array(depth === 0 ? card : fc.oneof(card, busOf(depth - 1)), { minLength: 1, maxLength: 3 });

/** An array is a bridge, and anything else an endpoint. */
function build(bus) {
  return bus.map((item, device) => {
    if (Array.isArray(item)) return bridge(`${device}.0`, build(item));
    const fn = endpoint(`${device}.0`, ...item.bars, ...item.roms);
    return item.sriov ? withSriov(fn, item.sriov) : fn;
  });
}

/** Ragged, and often too small. */
const apertures = fc
  .tuple(fc.bigInt(0n, 63n), fc.bigInt(16n, 256n), fc.bigInt(1n, 2048n))
  .map(([skew, low, high]) => [
    ioAperture(0x1000n, 0x4000n),
    memoryAperture(2n * GiB + skew * MiB, low * MiB),
    memoryAperture(64n * GiB - skew * MiB, high * MiB),
  ]);

test('everything is aligned, nested, apart and inside the apertures, or else reported', () => {
  const property = fc.property(busOf(3), apertures, (bus, room) => {
    const functions = build(bus);
    const unassigned = tight(emulatorOf(...functions), hostBridge(room));
    expect(faultsIn(functions, room)).toEqual([]);
    expect(unassignedCount(functions)).toBe(unassigned.length);
  });
  fc.assert(property, RUNS);
});

test('a window over plain BARs is their sum, rounded up to 1 MiB', () => {
  const property = fc.property(fc.array(powerOfTwo(4, 26), { minLength: 1, maxLength: 12 }), (sizes) => {
    const port = bridge(
      '01.0',
      sizes.map((size, device) => endpoint(`${device.toString(16)}.0`, mem32(size))),
    );
    tight(emulatorOf(port), hostBridge([memoryAperture(2n * GiB, GiB)]));
    const sum = sizes.reduce((a, b) => a + b);
    expect(windowsIn(port).memory[1]).toBe(((sum + MiB - 1n) / MiB) * MiB);
  });
  fc.assert(property, RUNS);
});

test('whatever tight placed fits again in the apertures inferred from it', async () => {
  const property = fc.asyncProperty(busOf(3), apertures, async (bus, room) => {
    const functions = build(bus);
    const before = tight(emulatorOf(...functions), hostBridge(room));
    const open = opened(root(functions));
    const { after, unassigned } = await reallocate(open, 'tight', uninterrupted);
    expect(before.map(({ address, resource }) => ({ address, resource }))).toEqual(
      expect.arrayContaining(unassigned.map(({ address, resource }) => ({ address, resource }))),
    );
    expect(faultsIn(after.machine.roots[0].functions, aperturesOf(open).get(open.tree.roots[0]))).toEqual([]);
  });
  await fc.assert(property, RUNS);
});
