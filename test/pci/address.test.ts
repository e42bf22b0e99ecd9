import { expect, test } from 'vitest';
import { addressKey, formatAddress, parseAddress, routingId, shortAddress } from '../../src/pci/address';

test.each([
  ['3B:1F.7', '0000:3b:1f.7', '3b:1f.7'],
  ['0001:00:00.0', '0001:00:00.0', '0001:00:00.0'],
  ['10000:e1:00.0', '10000:e1:00.0', '10000:e1:00.0'],
])('%s is %s, or %s for short', (text, long, short) => {
  expect([formatAddress(parseAddress(text)), shortAddress(parseAddress(text))]).toEqual([long, short]);
});

test.each(['00:20.0', '00:00.8', '100:00.0', '00:00', '00:00.0 ', ''])('"%s" is no address', (text) => {
  expect(parseAddress(text)).toBeUndefined();
});

test('a routing id is 8 bits of bus, 5 of device and 3 of function', () => {
  expect(routingId(parseAddress('0002:81:10.3'))).toBe(0x8183);
});

test('keys sort as addresses do, also past 16-bit domains', () => {
  const keys = ['00:1f.7', '01:00.0', 'ffff:ff:1f.7', '10000:00:00.0', 'ffffffff:00:00.0'].map((text) =>
    addressKey(parseAddress(text)),
  );
  expect([...new Set(keys)].sort((a, b) => a - b)).toEqual(keys);
});
