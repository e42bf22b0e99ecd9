import { expect, test } from 'vitest';
import {
  bridge,
  endpoint,
  expressPort,
  fixture,
  physicalFunction,
  read,
  sessionOf,
  virtualFunction,
} from '../support/reading';

const parents = ({ functions }) => functions.map(({ address, parent }) => [address, parent]);

test('each domain, VMD’s included, has its own bus numbers', async () => {
  const dump = ['0000', '0001', '10000'].map(
    (domain) => bridge(`${domain}:00:01.0`, 1) + endpoint(`${domain}:01:00.0`),
  );
  expect(parents(await read(dump.join('')))).toEqual([
    ['0000:00:01.0', null],
    ['0000:01:00.0', '0000:00:01.0'],
    ['0001:00:01.0', null],
    ['0001:01:00.0', '0001:00:01.0'],
    ['10000:00:01.0', null],
    ['10000:01:00.0', '10000:00:01.0'],
  ]);
});

test('a domain can have several root buses', async () => {
  const session = await sessionOf(fixture('q35-expanders/lspci-xxx.txt'));
  expect(session.open.tree.roots.map(({ id }) => id)).toEqual(['0000:00', '0000:40', '0000:80']);
  expect(session.overview().lacksHierarchy).toBe(false);
});

test('a lone device opens, on a bus whose bridge is unknown', async () => {
  const session = await sessionOf(endpoint('41:00.0'));
  expect(session.overview()).toMatchObject({ functionCount: 1, lacksHierarchy: true, warnings: [] });
});

const CARDBUS = {
  8: 0x06070000,
  0x0c: 0x20000,
  0x18: 0x050200,
  0x1c: 0xc0000000,
  0x20: 0xc3fff000,
  0x24: 0xc4000000,
  0x28: 0xc7fff000,
  0x2c: 0x4000,
  0x30: 0x40fc,
  0x34: 0x4400,
  0x38: 0x44fc,
  0x3c: 1 << 24,
};

test.each([
  ['bytes', endpoint('00:0a.0', CARDBUS, 128)],
  [
    'text',
    `00:0a.0 0607: 104c:ac56
\tBus: primary=00, secondary=02, subordinate=05, sec-latency=176
\tMemory window 0: c0000000-c3ffffff (prefetchable)
\tMemory window 1: c4000000-c7ffffff
\tI/O window 0: 00004000-000040ff
\tI/O window 1: 00004400-000044ff\n\n`,
  ],
])('a CardBus bridge in %s has buses, windows and a card', async (_, input) => {
  const { at, warnings } = await read(input + endpoint('02:00.0'));
  expect([at('02:00.0').parent, warnings]).toEqual(['0000:00:0a.0', []]);
  expect(at('00:0a.0').windows).toEqual({
    io: { base: '0x4000', limit: '0x40ff' },
    memory: { base: '0xc4000000', limit: '0xc7ffffff' },
    prefetchable: { base: '0xc0000000', limit: '0xc3ffffff' },
  });
});

test('ARI functions above 7 stay behind their port', async () => {
  const { at } = await read(
    bridge('00:01.0', 1, 1, expressPort(4)) +
      ['01:00.0', '01:01.0', '01:1f.7'].map((address) => endpoint(address)).join(''),
  );
  expect([at('01:01.0').parent, at('01:1f.7').parent]).toEqual(['0000:00:01.0', '0000:00:01.0']);
});

test('virtual functions take their ids from the physical function, also on the next bus', async () => {
  const { at, warnings } = await read(
    bridge('00:01.0', 1, 2) +
      physicalFunction('01:00.0', { count: 2, offset: 0x80, stride: 0x80 }) +
      ['01:10.0', '02:00.0', '02:10.0'].map(virtualFunction).join(''),
  );
  const expected = { parent: '0000:00:01.0', physicalFunction: '0000:01:00.0', vendorId: '8086', deviceId: '10ca' };
  expect([at('01:10.0'), at('02:00.0')]).toMatchObject([expected, expected]);
  expect([at('02:10.0').physicalFunction, warnings]).toEqual([undefined, []]);
});

test.each([
  ['a bridge to its own bus', bridge('00:01.0', 1) + bridge('01:00.0', 1), 2, /01:00.0.*cycle/],
  ['a cycle of bridges', bridge('01:00.0', 2) + bridge('02:00.0', 1), 2, /02:00.0.*cycle/],
  [
    'two bridges to one bus',
    bridge('00:01.0', 1) + bridge('00:02.0', 1) + endpoint('01:00.0'),
    3,
    /same secondary bus/,
  ],
  ['a capability loop', endpoint('00:01.0', { ...expressPort(0), 0x40: 0x4001 }), 1, /00:01.0.*loops/],
])('%s opens with a warning, and every function once', async (_, dump, count, warning) => {
  const { functions, messages } = await read(dump);
  expect(functions).toHaveLength(count);
  expect(messages).toMatch(warning);
});
