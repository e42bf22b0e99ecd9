import { expect, test } from 'vitest';
import { barsOf, vfBarsOf } from '../../../src/registers/bars';
import { decodedAt, functionWith } from '../../support/capabilities';

const MIB = 1n << 20n;
const withControl = (control) =>
  functionWith({ 0x10: 0xe0000000, 0x18: 0xc000000c, 0x100: 0x10015, 0x104: 0x7000, 0x108: control });

test.each([
  ['gives the size of the BAR that it names', 0x0822, 256n * MIB],
  ['gives no size that the address is not aligned to', 0x0c22, undefined],
  ['gives no size if its count is impossible', 0x08e2, undefined],
  ['gives no size for a reserved code', 0x3f22, undefined],
])('%s', async (_, control, size) => {
  expect(barsOf(await withControl(control)).map((bar) => bar.size)).toEqual([undefined, size]);
});

test('gives the size of a VF BAR', async () => {
  const fn = await functionWith({
    0x10: 0xe0000000,
    0x100: 0x14010010,
    0x124: 0xc000000c,
    0x140: 0x10024,
    0x144: 0xf0,
    0x148: 0x0220,
  });
  expect([barsOf(fn)[0].size, vfBarsOf(fn)[0].size]).toEqual([undefined, 4n * MIB]);
});

test('says how large a BAR could be', async () => {
  expect(decodedAt(await withControl(0x0822), 0x100).explanation).toBe(
    'BAR 2 is 256 MiB and could be as large as 1 GiB.',
  );
});
