import { expect, test } from 'vitest';
import { resetMachine } from '../../src/emulator/reset';
import { baseOf, bridge, busNumbersIn, endpoint, GiB, MiB, pref64, root, windowsIn } from '../support/machines';

test('reset clears bus numbers, windows, addresses and decoding, in a copy', () => {
  const card = endpoint('00.0', pref64(MiB, 8n * GiB));
  card.config.write(0x04, 2, 0x0006);
  const original = bridge('01.0', [card], { buses: [1, 1], prefetchable: [8n * GiB, MiB] });

  const [port] = resetMachine({ roots: [root([original])] }).roots[0].functions;
  expect(busNumbersIn(port)).toEqual([0, 0, 0]);
  expect(windowsIn(port)).toEqual({});
  expect([0x04, 0x10, 0x14].map((offset) => port.children[0].config.read(offset, 4).value)).toEqual([0, 0xc, 0]);
  expect(baseOf(card, 0)).toBe(8n * GiB);
  expect(busNumbersIn(original)).toEqual([0, 1, 1]);
});
