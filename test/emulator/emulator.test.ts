import { describe, expect, test } from 'vitest';
import { Emulator } from '../../src/emulator/emulator';
import {
  at,
  bridge,
  emulatorOf,
  endpoint,
  EXPRESS_OFFSET,
  GiB,
  io,
  KiB,
  mem32,
  mem64,
  MiB,
  pref32,
  pref64,
  rom,
  root,
  SRIOV_OFFSET,
  virtualFunction,
  withSriov,
} from '../support/machines';

function writeThenRead(fn, offset, size, value) {
  const emulator = emulatorOf(fn);
  emulator.write(at('00:00.0'), offset, size, value);
  return emulator.read(at('00:00.0'), offset, size).value;
}

describe('routing', () => {
  test.each([
    [1, 0xff],
    [2, 0xffff],
    [4, 0xffffffff],
  ])('an absent function answers a %i-byte read with all ones', (size, ones) => {
    const emulator = emulatorOf(endpoint('00.0'));
    for (const address of ['00:00.1', '00:01.0', '01:00.0', '0001:00:00.0']) {
      emulator.write(at(address), 0, size, 0);
      expect(emulator.read(at(address), 0, size)).toEqual({ value: ones, known: ones });
    }
  });

  test('follows the bus numbers that a bridge holds now', () => {
    const card = endpoint('00.0');
    const emulator = emulatorOf(bridge('01.0', [card]));
    expect(emulator.functionAt(at('05:00.0'))).toBeUndefined();
    emulator.write(at('00:01.0'), 0x18, 4, 0x05_05_00);
    expect(emulator.functionAt(at('05:00.0'))).toBe(card);
    emulator.write(at('00:01.0'), 0x18, 4, 0x09_09_00);
    expect(emulator.functionAt(at('05:00.0'))).toBeUndefined();
    expect(emulator.read(at('09:00.0'), 0, 2).value).toBe(0x1234);
  });

  test('stops at a bridge whose subordinate number is too low', () => {
    const card = endpoint('00.0');
    const emulator = emulatorOf(bridge('01.0', [bridge('00.0', [card], { buses: [2, 2] })], { buses: [1, 1] }));
    expect(emulator.functionAt(at('02:00.0'))).toBeUndefined();
    emulator.write(at('00:01.0'), 0x1a, 1, 2);
    expect(emulator.functionAt(at('02:00.0'))).toBe(card);
  });

  test('keeps root buses and domains apart', () => {
    const cards = [endpoint('00.0'), endpoint('00.0'), endpoint('00.0')];
    const emulator = new Emulator({ roots: [root([cards[0]]), root([cards[1]], 0x80), root([cards[2]], 0, 0x10000)] });
    const reached = ['00:00.0', '80:00.0', '10000:00:00.0'].map((address) => emulator.functionAt(at(address)));
    expect(reached.map((fn) => cards.indexOf(fn))).toEqual([0, 1, 2]);
  });

  test('reaches a virtual function past the secondary bus', () => {
    const virtual = virtualFunction('00.0', 1);
    const emulator = emulatorOf(bridge('01.0', [endpoint('00.0'), virtual], { buses: [3, 4] }));
    expect(emulator.functionAt(at('04:00.0'))).toBe(virtual);
  });

  test.each([
    [2, 4],
    [1, 2],
    [0x1000, 1],
    [-4, 4],
  ])('refuses offset %i for %i bytes', (offset, size) => {
    expect(() => emulatorOf(endpoint('00.0')).read(at('00:00.0'), offset, size)).toThrow(RangeError);
  });
});

describe('sizing', () => {
  test.each([
    ['32 B of I/O', io(32n), { 0x10: 0xffffffe1 }],
    ['4 KiB of memory', mem32(4n * KiB), { 0x10: 0xfffff000, 0x14: 0 }],
    ['256 MiB prefetchable', pref32(256n * MiB), { 0x10: 0xf0000008 }],
    ['16 KiB of 64-bit memory', mem64(16n * KiB), { 0x10: 0xffffc004, 0x14: 0xffffffff }],
    ['32 GiB prefetchable', pref64(32n * GiB), { 0x10: 0x0000000c, 0x14: 0xfffffff8 }],
    ['a 128 KiB ROM, whose enable bit is writable', rom(128n * KiB), { 0x30: 0xfffe0001 }],
  ])('%s', (_, bar, answers) => {
    for (const [offset, answer] of Object.entries(answers))
      expect(writeThenRead(endpoint('00.0', bar), Number(offset), 4, 0xffffffff)).toBe(answer);
  });

  test('a bridge has its ROM at 0x38', () => {
    expect(writeThenRead(bridge('00.0', [], { bars: [rom(2n * KiB)] }), 0x38, 4, 0xfffffffe)).toBe(0xfffff800);
  });

  test('a VF BAR gives the size for one virtual function', () => {
    const fn = withSriov(endpoint('00.0'), { total: 8, bars: [pref64(MiB)] });
    const answers = [0x24, 0x28, 0x2c].map((offset) => writeThenRead(fn, SRIOV_OFFSET + offset, 4, 0xffffffff));
    expect(answers).toEqual([0xfff0000c, 0xffffffff, 0]);
  });
});

describe('access', () => {
  test('ids and class are read-only', () => {
    expect(writeThenRead(endpoint('00.0'), 0x00, 4, 0xffffffff)).toBe(0x0001_1234);
    expect(writeThenRead(endpoint('00.0'), 0x08, 4, 0xffffffff)).toBe(0x020000_00);
  });

  test('Command keeps its enables and not its reserved bits', () => {
    const fn = endpoint('00.0');
    expect(writeThenRead(fn, 0x04, 2, 0xf807)).toBe(0x0007);
    expect(writeThenRead(fn, 0x04, 2, 0x0002)).toBe(0x0002);
  });

  test('a 1 clears an error in Status, and a 0 leaves it', () => {
    const fn = endpoint('00.0');
    fn.config.write(0x06, 2, 0xa010);
    expect(writeThenRead(fn, 0x06, 2, 0x0000)).toBe(0xa010);
    expect(writeThenRead(fn, 0x06, 2, 0x2000)).toBe(0x8010);
    expect(writeThenRead(fn, 0x06, 2, 0xffff)).toBe(0x0010);
  });

  test('capabilities have the same kinds of bit', () => {
    const fn = withSriov(endpoint('00.0'), { total: 8 });
    fn.config.write(EXPRESS_OFFSET + 0x0a, 2, 0x0009);
    expect(writeThenRead(fn, EXPRESS_OFFSET + 0x0a, 2, 0x0001)).toBe(0x0008);
    expect(writeThenRead(fn, SRIOV_OFFSET + 0x0e, 2, 3)).toBe(8);
    expect(writeThenRead(fn, SRIOV_OFFSET + 0x10, 2, 3)).toBe(3);
  });

  test('a window keeps its type bits, and has upper bits only if it is wide', () => {
    const answers = [0x20, 0x24, 0x28, 0x30].map((offset) => writeThenRead(bridge('00.0'), offset, 4, 0xffffffff));
    expect(answers).toEqual([0xfff0fff0, 0xfff1fff1, 0xffffffff, 0]);
  });

  test('a prefetchable window that is not implemented stays zero', () => {
    const fn = bridge('00.0');
    fn.config.write(0x24, 4, 0);
    expect(writeThenRead(fn, 0x24, 4, 0xffffffff)).toBe(0);
  });
});
