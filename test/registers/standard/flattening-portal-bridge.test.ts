import { expect, test } from 'vitest';
import { decodedAt, functionWith } from '../../support/capabilities';

test('decodes the three vectors', async () => {
  const fn = await functionWith({
    0x34: 0x80,
    0x80: 0x15,
    0x84: 0x0504021f,
    0x88: 0x12080031,
    0x90: 0xc0100021,
    0x94: 0x80000071,
    0x98: 0x40,
  });
  expect(decodedAt(fn, 0x80).fields).toMatchObject({
    'FPB Capabilities: FPB Num Sec Dev': '4',
    'FPB Capabilities: FPB RID Vector Size Supported': '1024 bits',
    'FPB RID Vector Control 1: FPB RID Vector Granularity': '64 ids',
    'FPB RID Vector Control 1: FPB RID Vector Start': '12:01.0',
    'FPB MEM Low Vector Control: FPB MEM Low Vector Start': '0xc0100000',
    'FPB MEM High Vector Control: FPB MEM High Vector Granularity': '32 GiB',
    'FPB MEM High Vector Control: FPB MEM High Vector Start': '0x4080000000',
  });
});
