import { expect, test } from 'vitest';
import { ConfigSpace } from '../../src/pci/config-space';
import { at, emulatorOf, io, KiB, mem32 } from '../support/machines';
import { fixture } from '../support/reading';

const { functions } = JSON.parse(fixture('qemu-writes.json'));
const dwordsOf = (text) => text.split(' ').map((dword) => parseInt(dword, 16));

const BARS = {
  'root port': [mem32(4n * KiB)],
  endpoint: [mem32(128n * KiB), mem32(128n * KiB), io(32n), mem32(16n * KiB)],
};

/** The bits in which QEMU differs, by offset. docs/emulator.md gives the reason for each. */
const EVERY_FUNCTION = { 4: '40', 108: 'fffff030', '10c': 'fc000000' };
const SWITCH_PORT = {
  ...EVERY_FUNCTION,
  18: 'ff000000',
  70: '700000',
  '7c': 'ffff0000',
  98: '7c1f',
  b8: '300',
  c0: 'ffbf',
};
const DEPARTURES = {
  'root port': {
    ...EVERY_FUNCTION,
    18: 'ff000000',
    '5c': '7c10',
    64: 'ed7',
    '6c': '7002',
    70: '8',
    '7c': '340',
    84: 'ffbf',
  },
  'upstream port': { ...SWITCH_PORT, a0: '2c7' },
  'downstream port': { ...SWITCH_PORT, a0: '2d7', a8: '6002' },
  endpoint: { ...EVERY_FUNCTION, cc: '100', d0: '700000', dc: 'ffff0000', e8: '7c1f', f0: 'c2cf' },
};

test.each(functions)('the $name answers writes as QEMU does', ({ name, before, afterOnes, afterZeros }) => {
  const config = ConfigSpace.of(new Uint8Array(4096));
  dwordsOf(before).forEach((value, dword) => config.write(4 * dword, 4, value));
  const bars = (BARS[name] ?? []).map((bar, index) => ({ ...bar, index }));
  const emulator = emulatorOf({ device: 0, function: 0, config, facts: { bars }, children: [] });
  const answer = (offset, value) => {
    emulator.write(at('00:00.0'), offset, 4, value);
    return emulator.read(at('00:00.0'), offset, 4).value;
  };
  const [ones, zeros] = [dwordsOf(afterOnes), dwordsOf(afterZeros)];
  const differences = {};
  dwordsOf(before).forEach((value, dword) => {
    const offset = 4 * dword;
    const ours = [answer(offset, 0xffffffff), answer(offset, 0)];
    answer(offset, value);
    const isScratch = offset >= 0x40 && ones[dword] === 0xffffffff && ours[0] === 0;
    const bits = ((ours[0] ^ ones[dword]) | (ours[1] ^ zeros[dword])) >>> 0;
    if (bits && !isScratch) differences[offset.toString(16)] = bits.toString(16);
  });
  expect(differences).toEqual(DEPARTURES[name]);
});
