import { expect, test } from 'vitest';
import { buildPart } from '../../src/emulator/catalogue';
import { Emulator } from '../../src/emulator/emulator';
import { resetMachine } from '../../src/emulator/reset';
import { at, bridge, emulatorOf, root } from '../support/machines';

const PLACE = at('00:00.0');

function narrowBridge(window) {
  const fn = bridge('00.0');
  fn.config.write(0x24, 4, window);
  return fn;
}

test('a root port with io-reserve=0 keeps its I/O window closed and its I/O decoding off', () => {
  const port = buildPart(
    { model: 'pcie-root-port', options: { 'io-reserve': '0' } },
    { isExpress: true, isRootBus: true },
  );
  const emulator = new Emulator(resetMachine({ roots: [root([port])] }));
  emulator.write(PLACE, 0x1c, 2, 0x2020);
  emulator.write(PLACE, 0x04, 2, 0x0003);
  expect([0x1c, 0x04].map((offset) => emulator.functionAt(PLACE).config.read(offset, 2).value)).toEqual([
    0x00f0, 0x0002,
  ]);
});

test.each([
  [undefined, 0],
  [[], 0xfff0],
  [['prefetchable'], 0],
])('with absentWindows %j, a zero prefetchable window reads %i after reset', (absentWindows, expected) => {
  const fn = narrowBridge(0);
  fn.facts.absentWindows = absentWindows;
  expect(resetMachine({ roots: [root([fn])] }).roots[0].functions[0].config.read(0x24, 4).value).toBe(expected);
});

test('a 32-bit prefetchable window that is written to zero is still there for the next emulator', () => {
  const first = emulatorOf(narrowBridge(0xfff0));
  first.write(PLACE, 0x24, 4, 0);
  const second = emulatorOf(first.functionAt(PLACE));
  second.write(PLACE, 0x24, 4, 0x80108000);
  expect(second.functionAt(PLACE).config.read(0x24, 4).value).toBe(0x80108000);
});
