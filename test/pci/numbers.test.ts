import { expect, test } from 'vitest';
import { counted, formatSize } from '../../src/pci/numbers';

test.each([
  [0, '0 buses'],
  [1, '1 bus'],
  [999, '999 buses'],
  [65536, '65,536 buses'],
  [1234567, '1,234,567 buses'],
])('%d is counted as %s', (count, text) => expect(counted(count, 'bus', 'buses')).toBe(text));

test.each([
  [256n, '256 B'],
  [0x180000n, '1.5 MiB'],
  [(32n << 30n) + 4096n, '32.00 GiB'],
  [1n << 64n, '16 EiB'],
])('%d bytes are %s', (size, text) => expect(formatSize(size)).toBe(text));
