import { expect, test } from 'vitest';
import { differences } from '../../src/engine/compare/queries';
import { textSource } from '../../src/formats/source';
import { fixture, sessionOf } from '../support/reading';

const TEXT = fixture('q35-expanders/lspci-vvv.txt');

async function compare(before, after, showsVolatile = false) {
  const session = await sessionOf(after);
  session.compareWith((await sessionOf(before)).open, showsVolatile);
  return { session, ...differences(session.open) };
}
const briefly = ({ functions }) =>
  functions.map(({ change, before, after }) => `${change} ${before} ${after}`.replaceAll('0000:', ''));

const port = (slot, bus) =>
  `00:0${slot}.0 0604: 1b36:000c\n\tBus: primary=00, secondary=${bus}, subordinate=${bus}, sec-latency=0\n\n`;
const card = (bus, id = '2684') => `${bus}:00.0 0300: 10de:${id}\n\n`;

test('renumbered buses are no difference', async () => {
  expect((await compare(port(1, '01') + card('01'), port(1, '41') + card('41'))).functions).toEqual([]);
});

test.each([
  [card('02'), ['moved 01:00.0 02:00.0']],
  [card('01', '2330'), ['added null 01:00.0', 'removed 01:00.0 null']],
  [card('01') + card('02'), ['added null 02:00.0']],
])('cards that come, go and move', async (cards, expected) => {
  const ports = port(1, '01') + port(2, '02');
  expect(briefly(await compare(ports + card('01'), ports + cards))).toEqual(expected);
});

test('a removed function has a row under its port, and can be inspected', async () => {
  const { session } = await compare(port(1, '01') + card('01'), port(1, '01'));
  const { id, change, parent } = session.overview().outline.at(-1);
  expect([change, parent, session.inspect(id).address]).toEqual(['removed', 1, '0000:01:00.0']);
});

test.each(['lspci-nnvvvxxxx.txt', 'lspci-xxx.txt', 'lspci-nn.txt', 'lspci-tvnn.txt', 'dmesg.txt'])(
  'unknown is never counted against known: %s',
  async (name) => {
    const other = fixture(`q35-expanders/${name}`);
    expect((await compare(TEXT, other)).functions).toEqual([]);
    expect((await compare(other, TEXT)).functions).toEqual([]);
  },
);

test('a setting shows, and a status bit only when asked for', async () => {
  const after = TEXT.replace('MaxPayload 128 bytes, MaxReadReq', 'MaxPayload 256 bytes, MaxReadReq').replace(
    'DevSta:\tCorrErr-',
    'DevSta:\tCorrErr+',
  );
  const fieldsIn = ({ functions }) =>
    functions.flatMap(({ fields }) => fields.map(({ name, before, after: now }) => `${name} ${before} ${now}`));
  expect(fieldsIn(await compare(TEXT, after))).toEqual(['DevCtl MaxPayload 128 bytes 256 bytes']);
  expect(fieldsIn(await compare(TEXT, after, true))).toContain('DevSta CorrErr clear set');
});

test('of many machines the odd ones are named, also if each has a quirk of its own', async () => {
  const quirks = [
    ['ExtTag- PhantFunc- AuxPwr', 'ExtTag+ PhantFunc- AuxPwr'],
    ['CommClk-', 'CommClk+'],
    ['RlxdOrd-', 'RlxdOrd+'],
  ];
  const session = await sessionOf(textSource('0', TEXT));
  const { fleet } = await session.compareWithSources(
    quirks.map(([from, to], at) => textSource(`${at}`, TEXT.replace(from, to))),
  );
  expect(
    fleet.machines.map(({ oddities }) => oddities.map(({ what, value, usual }) => `${what} ${value} ${usual}`)),
  ).toEqual([['DevCtl ExtTag set clear'], ['LnkCtl CommClk set clear'], ['DevCtl RlxdOrd set clear']]);
});
