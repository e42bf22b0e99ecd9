import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ConfigSpace } from '../../src/pci/config-space';
import { bytesWith } from '../support/reading';

test('reads are little-endian and unsigned', () => {
  const space = ConfigSpace.of(bytesWith({ 0: 0xf0d38086 }));
  expect(space.read(0, 4)).toEqual({ value: 0xf0d38086, known: 0xffffffff });
  expect(space.read(2, 2)).toEqual({ value: 0xf0d3, known: 0xffff });
  expect(space.read(1, 1)).toEqual({ value: 0x80, known: 0xff });
});

test('bytes past the end of a dump are unknown', () => {
  const space = ConfigSpace.of(new Uint8Array(0x42).fill(1));
  expect(space.read(0x40, 4)).toEqual({ value: 0x0101, known: 0xffff });
  expect(space.read(0xffc, 4).known).toBe(0);
  expect([space.isKnown(0, 0x42), space.isKnown(0, 0x43), space.isKnown()]).toEqual([true, false, false]);
});

test('a masked write makes only its bits known', () => {
  const space = ConfigSpace.unknown();
  space.write(4, 2, 0xffff, 0x0406);
  expect(space.read(4, 4)).toEqual({ value: 0x0406, known: 0x0406 });
});

test('a write past the end grows the space with unknown bytes, up to 4 KiB', () => {
  const space = ConfigSpace.of(new Uint8Array(64));
  space.write(0x100, 1, 7);
  space.write(0x1000, 1, 7);
  expect(space.size).toBe(4096);
  expect([0x3f, 0x40, 0x100, 0x1000].map((at) => space.knownAt(at))).toEqual([0xff, 0, 0xff, 0]);
});

test('filling leaves known bits alone, and a hint is not known', () => {
  const space = ConfigSpace.unknown();
  space.write(0, 1, 0, 0x0f);
  space.fill(0, 0xff, 0xff, 0x30);
  expect(space.read(0, 1)).toEqual({ value: 0xf0, known: 0x3f });
});

test('forgetting zeroes the bytes of a clone and not of its original', () => {
  const original = ConfigSpace.of(bytesWith({ 0: 0x12345678 }));
  const clone = original.clone();
  clone.forget(1, 3);
  expect(clone.read(0, 4)).toEqual({ value: 0x12000078, known: 0xff0000ff });
  expect(original.read(0, 4)).toEqual({ value: 0x12345678, known: 0xffffffff });
});

test('an overlay takes known bits, and its hints never replace known ones', () => {
  const [below, above] = [ConfigSpace.unknown(), ConfigSpace.unknown()];
  below.write(0, 2, 0x1111);
  above.write(0, 1, 0x22);
  above.fill(1, 0x33, 0xff, 0);
  above.fill(2, 0x44, 0xff, 0);
  below.overlay(above);
  expect(below.read(0, 4)).toEqual({ value: 0x441122, known: 0xffff });
});

test('unknown bits never differ', () => {
  const [dump, text] = [ConfigSpace.of(bytesWith({ 0: 0xffffffff })), ConfigSpace.unknown()];
  expect(dump.firstDifference(text)).toBeUndefined();
  text.write(2, 1, 0, 0x80);
  expect(dump.firstDifference(text)).toBe(2);
});

test('a space that leaves out its trailing zeros behaves as a plain array of bytes', () => {
  const write = fc.tuple(fc.integer({ min: 0, max: 4095 }), fc.integer({ min: 0, max: 255 }));
  const property = fc.property(fc.uint8Array({ maxLength: 600 }), fc.array(write), (start, writes) => {
    const model = new Uint8Array(4096);
    model.set(start);
    const space = ConfigSpace.startingWith(model, start.length, 4096);
    const before = space.clone();
    for (const [offset, byte] of writes) space.write(offset, 1, (model[offset] = byte));
    expect(space.equals(ConfigSpace.of(model))).toBe(true);
    expect(model.map((_, at) => space.readKnown(8 * at, 8))).toEqual(model);
    expect([...before.bytes]).toEqual([...start, ...new Uint8Array(4096 - start.length)]);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
