import { describe, expect, test } from 'vitest';
import { ConfigSpace } from '../../src/pci/config-space';
import { WritableBlock } from '../../src/registers/block';
import { linkCapabilities, linkStatus } from '../../src/registers/standard/express/link';
import { blockOf, findCapability, walkCapabilities } from '../../src/registers/walk';
import { bytesWith, expressPort } from '../support/reading';

const HAS_LIST = { 4: 1 << 20 };
const standard = (id, next = 0) => (next << 8) | id;
const extended = (id, next = 0, version = 1) => (next << 20) | (version << 16) | id;
const spaceWith = (dwords, size = 4096) => ConfigSpace.of(bytesWith(dwords, size));
const walk = (dwords, size = 4096) => walkCapabilities(spaceWith(dwords, size));
const offsets = ({ capabilities }) => capabilities.map(({ offset }) => offset);

describe('the standard list', () => {
  test('exists only if Status bit 4 is set', () => {
    const list = { 0x34: 0x50, 0x50: standard(1) };
    expect(walk(list)).toEqual({ capabilities: [], faults: [], complete: true });
    expect(offsets(walk({ ...HAS_LIST, ...list }))).toEqual([0x50]);
  });

  test('starts at the pointer in 0x14 on a CardBus bridge', () => {
    expect(offsets(walk({ ...HAS_LIST, 0x0c: 0x820000, 0x14: 0xa0, 0x34: 0x50, 0x50: 5, 0xa0: 1 }))).toEqual([0xa0]);
  });

  test('masks pointers with 0xFC', () => {
    expect(offsets(walk({ ...HAS_LIST, 0x34: 0x53, 0x50: standard(1, 0x62), 0x60: standard(5, 3) }))).toEqual([
      0x50, 0x60,
    ]);
  });

  test('is incomplete, and no fault, where the dump ends', () => {
    expect(walk({ ...HAS_LIST, 0x34: 0x50 }, 64)).toEqual({ capabilities: [], faults: [], complete: false });
  });
});

describe('the extended list', () => {
  test.each([
    ['PCI Express', standard(0x10), 0, [0x40, 0x100]],
    ['PCI-X mode 2', standard(0x07), 1 << 30, [0x40, 0x100]],
    ['PCI-X mode 1', standard(0x07), 1 << 17, [0x40]],
    ['conventional PCI', standard(0x01), 0, [0x40]],
  ])('on %s', (_, header, status, expected) => {
    expect(offsets(walk({ ...HAS_LIST, 0x34: 0x40, 0x40: header, 0x44: status, 0x100: extended(1) }))).toEqual(
      expected,
    );
  });

  test('masks pointers with 0xFFC', () => {
    expect(offsets(walk({ ...expressPort(0), 0x100: extended(1, 0xfff), 0xffc: extended(2, 3) }))).toEqual([
      0x40, 0x100, 0xffc,
    ]);
  });

  test.each([
    ['zero', { 0x100: 0 }, 4096],
    ['all ones', { 0x100: 0xffffffff }, 4096],
    ['unreadable', {}, 256],
  ])('is absent if its first header is %s', (_, dwords, size) => {
    const list = walk({ ...expressPort(0), ...dwords }, size);
    expect([offsets(list), list.faults]).toEqual([[0x40], []]);
  });
});

test.each([
  ['a standard loop', { 0x40: standard(1, 0x50), 0x50: standard(5, 0x40) }, [0x40, 0x50], /loops back to 0x40/],
  ['a pointer into the header', { 0x40: standard(1, 0x3c) }, [0x40], /0x3c, outside/],
  ['a standard header of all ones', { 0x40: standard(1, 0x50), 0x50: 0xffffffff }, [0x40], /0x50.*all ones/],
  ['an extended loop', { 0x100: extended(1, 0x100) }, [0x40, 0x100], /loops back to 0x100/],
  ['an extended pointer below 0x100', { 0x100: extended(1, 0xfc) }, [0x40, 0x100], /0xfc, outside/],
  [
    'a later extended header of all ones',
    { 0x100: extended(1, 0x140), 0x140: 0xffffffff },
    [0x40, 0x100],
    /0x140.*all ones/,
  ],
])('%s is a device error, and what came before it stays', (_, dwords, expected, fault) => {
  const list = walk({ ...expressPort(0), ...dwords });
  expect([offsets(list), list.faults]).toEqual([expected, [expect.stringMatching(fault)]]);
});

describe('a list that is not in offset order', () => {
  const dwords = {
    ...HAS_LIST,
    0x34: 0xe0,
    0xe0: standard(9, 0x40),
    0x40: standard(0x10, 0x50),
    0x50: standard(9),
    0x100: extended(9, 0x200),
    0x200: extended(9, 0, 2),
  };
  const { capabilities } = walk(dwords);

  test.each([
    [{ space: 'standard', id: 9 }, 0xe0],
    [{ space: 'standard', id: 9, instance: 1 }, 0x50],
    [{ space: 'standard', id: 9, instance: 2 }, undefined],
    [{ space: 'extended', id: 9 }, 0x100],
    [{ space: 'extended', id: 9, minimumVersion: 2 }, 0x200],
    [{ space: 'extended', id: 9, minimumVersion: 3 }, undefined],
  ])('finds %j', (query, offset) => expect(findCapability(capabilities, query)?.offset).toBe(offset));

  test('sizes reach the next capability by offset, or the end of the space', () => {
    expect(capabilities.map(({ size }) => size)).toEqual([0x20, 0x10, 0x90, 0x100, 0xe00]);
  });

  test('reads and writes stay inside a capability', () => {
    const space = spaceWith(dwords);
    const { offset, end } = blockOf(space, capabilities[1]);
    const block = new WritableBlock(space, offset, end);
    block.set(linkCapabilities.width, 8);
    block.set(linkStatus.width, 8);
    expect([block.read(linkCapabilities.width), block.read(linkStatus.width)]).toEqual([8, undefined]);
    expect([space.read(0x4c, 4).value, space.read(0x50, 4).value]).toEqual([0x80, 9]);
  });

  test('is walked alike through any reader', () => {
    const read = (offset, size) => {
      const known = 2 ** (8 * size) - 1;
      return { value: (((dwords[offset & ~3] ?? 0) >>> (8 * (offset & 3))) & known) >>> 0, known };
    };
    expect(offsets(walkCapabilities({ read }))).toEqual([0xe0, 0x40, 0x50, 0x100, 0x200]);
  });
});
