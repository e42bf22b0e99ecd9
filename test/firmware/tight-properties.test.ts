import fc from 'fast-check';
import { expect, test } from 'vitest';
import { aperturesOf } from '../../src/engine/apertures';
import { reallocate } from '../../src/engine/reallocation';
import { tight } from '../../src/firmware/tight';
import { uninterrupted } from '../../src/pci/task';
import { apertures, build, busOf, powerOfTwo } from '../support/layout';
import {
  bridge,
  emulatorOf,
  endpoint,
  faultsIn,
  GiB,
  hostBridge,
  mem32,
  memoryAperture,
  MiB,
  opened,
  root,
  unassignedCount,
  windowsIn,
} from '../support/machines';

const RUNS = { seed: 1, numRuns: 30 };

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
