/** Random machines for the allocators' property tests. `faultsIn` in machines.ts judges the results. */
import fc from 'fast-check';
import { pc, q35 } from '../../src/emulator/platforms/qemu';
import {
  baseOf,
  bridge,
  emulatorOf,
  hostBridge,
  windowsIn,
  endpoint,
  GiB,
  io,
  ioAperture,
  mem32,
  mem64,
  memoryAperture,
  MiB,
  pref32,
  pref64,
  rom,
  withSriov,
} from './machines';

export const powerOfTwo = (min, max) => fc.integer({ min, max }).map((bits) => 1n << BigInt(bits));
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
export const busOf = (depth) =>
  fc.array(depth === 0 ? card : fc.oneof(card, busOf(depth - 1)), { minLength: 1, maxLength: 3 });

/** An array is a bridge, and anything else an endpoint. */
export function build(bus) {
  return bus.map((item, device) => {
    if (Array.isArray(item)) return bridge(`${device}.0`, build(item));
    const fn = endpoint(`${device}.0`, ...item.bars, ...item.roms);
    return item.sriov ? withSriov(fn, item.sriov) : fn;
  });
}

/** Ragged, and often too small. */
export const apertures = fc
  .tuple(fc.bigInt(0n, 63n), fc.bigInt(16n, 256n), fc.bigInt(1n, 2048n))
  .map(([skew, low, high]) => [
    ioAperture(0x1000n, 0x4000n),
    memoryAperture(2n * GiB + skew * MiB, low * MiB),
    memoryAperture(64n * GiB - skew * MiB, high * MiB),
  ]);

export const flatten = (functions) => functions.flatMap((fn) => [fn, ...flatten(fn.children)]);

/** Runs a firmware on one root bus, on the platform `q35` or `pc` or else in `apertures`. */
export function bootOn(
  firmware,
  functions,
  { apertures = [], platform = undefined, settings = {}, lastBus = 255 } = {},
) {
  const [steps, paddings] = [[], []];
  const journal = {
    step: (address, text) => steps.push({ address, text }),
    padding: (address, kind, amount, reason) => paddings.push({ address, kind, amount, reason }),
  };
  const board = { hosts: [hostBridge(apertures, { lastBus })], platform: { q35, pc }[platform], settings };
  return { ...firmware.run(emulatorOf(...functions), board, journal), steps, paddings };
}

/** Where a function's BARs and windows lie, as `HostBridge.earlier` gives it. */
export const placesIn = (fn) => ({
  bars: fn.facts.bars.map(({ index }) => ({ index, base: baseOf(fn, index) || undefined })),
  windows: Object.entries(fn.children.length > 0 ? windowsIn(fn) : {}).map(([kind, [base, size]]) => ({
    kind,
    range: { base, limit: base + size - 1n },
  })),
});
