import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Emulator } from '../../src/emulator/emulator';
import { add21555 } from '../../src/emulator/intel-21555';
import { applyReset } from '../../src/emulator/reset-methods';
import { Editor } from '../../src/engine/editing';
import { enumerate } from '../../src/firmware/enumerate';
import { at, endpoint, root } from '../support/machines';
import { byteSource, sessionOf } from '../support/reading';

const plain = () => ({ roots: [root([endpoint('00.0')])] });

function bridged(preloadedBist = 0) {
  const { machine, primaryId } = add21555(plain(), { parentId: '0000:00', device: 5, preloadedBist });
  const emulator = new Emulator(machine);
  const side = (address) => ({
    read: (offset, size = 1) => emulator.read(at(address), offset, size).value,
    write: (offset, value, size = 1) => emulator.write(at(address), offset, size, value),
  });
  const reset = () => applyReset(emulator, emulator.tree.byId.get(primaryId), 'chip reset');
  return { emulator, reset, host: side('00:05.0'), local: side('0001:00:00.0') };
}

test('each side enumerates alone', () => {
  const { emulator } = bridged();
  const found = [0, 1].map((domain) => enumerate(emulator, { domain, firstBus: 0, lastBus: 255 }));
  expect(found.map((functions) => functions.length)).toEqual([2, 1]);
  expect(found.flat().some(({ bridge }) => bridge)).toBe(false);
});

test('each side has the other’s header at 0x40', () => {
  const { host, local } = bridged();
  host.write(0x10, 0xe0000000, 4);
  host.write(0x50, 0xffffffff, 4);
  expect([host.read(0x40, 4), local.read(0x50, 4), local.read(0x10, 4)]).toEqual([0xb5558086, 0xe0000000, 0xfffff000]);
});

test('latency timers take 8 bits and reset to 0, and header types stay 0', () => {
  const { host, local, reset } = bridged();
  host.write(0x0c, 0x00ffff00, 4);
  host.write(0x4c, 0x00ff5500, 4);
  expect([host.read(0x0d), local.read(0x0d), local.read(0x4d)]).toEqual([0xff, 0x55, 0xff]);
  expect([host.read(0x0e), host.read(0x4e)]).toEqual([0, 0]);
  reset();
  expect([host.read(0x0d), host.read(0x4d), local.read(0x0d)]).toEqual([0, 0, 0]);
});

test.each([
  ['host', 0x0f, 0x40],
  ['host', 0x4f, 0x40],
  ['local', 0x0f, 0xcf],
  ['local', 0x4f, 0xcf],
])('BiST is one register, in which the %s side at %i sets %i', (writer, offset, kept) => {
  const sides = bridged();
  sides[writer].write(offset, 0xff);
  expect([sides.host, sides.local].flatMap(({ read }) => [read(0x0f), read(0x4f)])).toEqual(Array(4).fill(kept));
});

test.each([0, 0x80])('BiST resets to what the serial ROM holds: %i', (preload) => {
  const { host, local, reset } = bridged(preload);
  local.write(0x0f, 0xc3);
  reset();
  expect(host.read(0x0f)).toBe(preload);
});

test('a taken slot and a parent that is no bridge are refused', () => {
  expect(() => add21555(plain(), { parentId: '0000:00', device: 0 })).toThrow('taken');
  expect(() => add21555(plain(), { parentId: '0000:00/00.0', device: 1 })).toThrow('neither');
});

test('the self-test handshake plays through on the example', async () => {
  const bytes = readFileSync(new URL('../../public/examples/two-hosts.lspci', import.meta.url));
  const editor = new Editor((await sessionOf(byteSource(new Uint8Array(bytes)))).open);
  const printed = [];
  for (const line of [
    'setpci -s 00:10.0 0f.b=40',
    'side local',
    'setpci -s 00:00.0 0f.b',
    'setpci -s 00:00.0 0f.b=c3',
    'setpci -s 00:00.0 0f.b=83',
    'side host',
    'setpci -s 00:10.0 0f.b',
    'reset 00:10.0',
    'setpci -s 00:10.0 0f.b',
  ])
    printed.push(...(await editor.run(line)).output.filter(({ kind }) => kind !== 'note').map(({ text }) => text));
  expect(printed).toEqual(['c0', '83', '80']);
  expect((await editor.run('side nobody')).status).toBe('refused');
});
