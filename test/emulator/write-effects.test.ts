import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Editor } from '../../src/engine/editing';
import { barsOf } from '../../src/registers/bars';
import {
  at,
  bridge,
  emulatorOf,
  endpoint,
  GiB,
  KiB,
  mem32,
  MiB,
  opened,
  pref64,
  root,
  withSriov,
} from '../support/machines';

function withDwords(fn, dwords) {
  for (const [offset, value] of Object.entries(dwords)) fn.config.write(Number(offset), 4, value);
  return fn;
}
const expressOf = (type) => ({ 4: 0x00100006, 0x34: 0x40, 0x40: 0x00020010 | (type << 20) });

/** Gen3 x8 with FLR and AER, running at Gen1 x4. */
const card = (dwords = {}) =>
  withDwords(endpoint('00.0', mem32(4n * KiB, 0xe0000000n)), {
    ...expressOf(0),
    ...{ 0x44: 0x10000001, 0x48: 0x00015020, 0x4c: 0x83, 0x50: 0x00410040, 0x100: 0x00010001, 0x110: 1 },
    ...dwords,
  });
/** Gen4 x16, with link-active reporting, bandwidth notification and DPC. */
const port = (children) =>
  withDwords(bridge('01.0', children, { buses: [1, 3] }), {
    ...expressOf(4),
    ...{ 0x4c: 0x00300104, 0x50: 0x20410000, 0x70: 4, 0x100: 0x0001001d, 0x104: 0x80 },
  });

function machineOf(...children) {
  const emulator = emulatorOf(port(children));
  const reach = (address) => ({
    read: (offset, size = 2) => emulator.read(at(address), offset, size).value,
    write: (offset, value, size = 2) => emulator.write(at(address), offset, size, value),
  });
  return { emulator, near: reach('00:01.0'), far: reach('01:00.0'), reach };
}

describe('bits', () => {
  test('an enable is read-only while its capability bit is clear', () => {
    const answers = [0, 0x20].map((capability) => {
      const { far } = machineOf(card({ 0x44: capability }));
      far.write(0x48, 0x0100);
      return far.read(0x48) & 0x0100;
    });
    expect(answers).toEqual([0, 0x0100]);
  });

  test('a byte write leaves the status bits beside it', () => {
    const { far } = machineOf(card());
    far.write(0x49, 0xffff20, 1);
    expect(far.read(0x48, 4)).toBe(0x00012020);
  });

  test('no run of writes changes an id or throws', () => {
    const write = fc.tuple(fc.boolean(), fc.nat(0x50), fc.constantFrom(0, 1, 0x7fffffff, 0xffffffff, 0x00400020));
    fc.assert(
      fc.property(fc.array(write, { maxLength: 20 }), (writes) => {
        const { emulator, near, far } = machineOf(withSriov(card(), { total: 4, bars: [mem32(4n * KiB)] }));
        for (const [isNear, dword, value] of writes) (isNear ? near : far).write(4 * dword, value, 4);
        expect(emulator.tree.nodes.slice(0, 2).map(({ fn }) => fn.config.read(0, 4).value)).toEqual([0x11234, 0x11234]);
      }),
      { seed: 5, numRuns: 60 },
    );
  });
});

describe('BARs', () => {
  test('one of unknown size takes an address, survives zero, and does not make up a size', () => {
    const fn = { ...card({ 0x10: 0xe0100000 }), facts: {} };
    const { emulator, far } = machineOf(fn);
    far.write(0x10, 0xffffffff, 4);
    expect(emulator.read(at('01:00.0'), 0x10, 4)).toEqual({ value: 0xfff00000, known: 0xfff0000f });
    far.write(0x10, 0, 4);
    expect(barsOf(fn)).toMatchObject([{ index: 0, base: undefined }]);
    far.write(0x10, 0xd0004000, 4);
    expect(barsOf(fn)).toMatchObject([{ base: 0xd0004000n, size: undefined }]);
  });

  test('a resizable one takes the sizes that it offers, and no other', () => {
    const dwords = { ...expressOf(0), 0x100: 0x00010015, 0x104: 0x41000, 0x108: 0x0820 };
    const fn = withDwords(endpoint('00.0', pref64(256n * MiB, 0x4_1000_0000n)), dwords);
    const { far } = machineOf(fn);
    far.write(0x108, 0x0900);
    expect(far.read(0x108)).toBe(0x0820);
    far.write(0x108, 0x0e00);
    expect(barsOf(fn)).toMatchObject([{ base: 16n * GiB, size: 16n * GiB }]);
    far.write(0x14, 0xffffffff, 4);
    expect(far.read(0x14, 4)).toBe(0xfffffffc);
  });
});

test('VF Enable makes virtual functions at the offset and stride, and clearing it removes them', () => {
  const bars = [mem32(16n * KiB, 0xd0000000n)];
  const { emulator, far, reach } = machineOf(withSriov(card(), { total: 8, offset: 0xfe, stride: 2, bars }));
  const virtual = () => emulator.tree.nodes.slice(2);
  far.write(0x110, 2);
  far.write(0x108, 9);
  far.write(0x110, 5);
  expect(far.read(0x110)).toBe(2);
  expect(virtual().map(({ address }) => address)).toEqual([at('01:1f.6'), at('02:00.0')]);
  expect(virtual().map(({ fn }) => barsOf(fn)[0].base)).toEqual([0xd0000000n, 0xd0004000n]);
  reach('02:00.0').write(4, 7);
  expect([reach('02:00.0').read(0), reach('02:00.0').read(4), reach('01:1f.6').read(4)]).toEqual([0xffff, 4, 0]);
  far.write(0x124, 0xc0000000, 4);
  expect(barsOf(virtual()[1].fn)[0].base).toBe(0xc0004000n);
  far.write(0x108, 0);
  expect(virtual()).toEqual([]);
});

describe('resets', () => {
  test('FLR restores reset values, and keeps payload size, link control and sticky bits', () => {
    const { far } = machineOf(card());
    far.write(0x48, 0xd020);
    expect([far.read(4), far.read(0x10, 4), far.read(0x48, 4), far.read(0x50), far.read(0x110)]).toEqual([
      0, 0, 0x2830, 0x40, 1,
    ]);
  });

  test('FLR does nothing where it is not offered', () => {
    const { far } = machineOf(card({ 0x44: 1 }));
    far.write(0x48, 0xd020);
    expect([far.read(4), far.read(0x48)]).toEqual([6, 0x5020]);
  });

  test('Advanced Features resets a conventional function', () => {
    const { far } = machineOf(
      withDwords(endpoint('00.0'), { 4: 0x00100006, 0x0c: 0x10, 0x34: 0x40, 0x40: 0x03060013 }),
    );
    far.write(0x44, 1, 1);
    expect([far.read(4), far.read(0x0c), far.read(0x44)]).toEqual([0, 0x10, 0]);
  });

  test.each([
    ['Secondary Bus Reset', [0x3e, 0x40], [0x3e, 0]],
    ['Link Disable', [0x50, 0x10], [0x50, 0]],
    ['DPC Software Trigger', [0x106, 0x41], [0x108, 1]],
  ])('%s holds the device down, and it comes back reset', (_, hold, release) => {
    const { near, far } = machineOf(card());
    near.write(...hold);
    expect([far.read(0), near.read(0x52) & 0x2000, near.read(0x106) & 0x40]).toEqual([0xffff, 0, 0]);
    near.write(...release);
    expect([far.read(4), far.read(0x48), far.read(0x50), far.read(0x110), near.read(0x52)]).toEqual([
      0, 0x2810, 0, 1, 0x2083,
    ]);
  });

  test('a bus reset clears the bus numbers of a bridge below, and removes virtual functions', () => {
    const physical = withSriov(card(), { total: 2 });
    const { emulator, near, far, reach } = machineOf(bridge('00.0', [physical], { buses: [2, 2] }));
    reach('02:00.0').write(0x110, 2);
    reach('02:00.0').write(0x108, 1);
    expect(emulator.tree.nodes).toHaveLength(5);
    for (const level of [0x40, 0]) near.write(0x3e, level);
    expect([emulator.tree.nodes.length, far.read(0x18, 4), far.read(0x24, 4)]).toEqual([3, 0, 0x0001fff1]);
  });

  test('the reset command leaves the earlier machine as it was, and refuses what has no reset', async () => {
    const fn = card();
    const editor = new Editor({ ...opened(root([port([fn])])), history: [] });
    expect((await editor.run('reset 01:00.0')).output[0].text).toContain('function-level');
    expect([fn, editor.open.tree.nodes[1].fn].map(({ config }) => config.read(4, 2).value)).toEqual([6, 0]);
    expect((await editor.run('reset 00:01.0')).status).toBe('refused');
  });
});

describe('retraining', () => {
  test.each([
    [4, 0x83],
    [2, 0x82],
  ])('with target speed %i both ends settle at %i', (target, status) => {
    const { near, far } = machineOf(card());
    near.write(0x70, target);
    near.write(0x50, 0x20);
    expect([near.read(0x50), near.read(0x52), far.read(0x52)]).toEqual([0, 0x6000 | status, status]);
  });

  test('an unknown limit gives an unknown result', () => {
    const fn = card();
    fn.config.forget(0x4c, 0x50);
    const { emulator, near } = machineOf(fn);
    near.write(0x50, 0x20);
    expect(emulator.read(at('00:01.0'), 0x52, 2).known).toBe(0xfc00);
  });
});
