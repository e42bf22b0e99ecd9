import { expect, test } from 'vitest';
import { findingsOf, tryFix } from '../../../support/findings';
import { bridge, dumpOf, endpoint, expressPort, sessionOf, virtualFunction } from '../../../support/reading';

const openOf = async (text) => (await sessionOf(text)).open;
const severities = async (text, rule) => findingsOf(await openOf(text), rule).map(({ severity }) => severity);
const withAer = (dwords, address = '01:00.0') =>
  endpoint(address, { ...expressPort(0), 0x100: 0x0002_0001, ...dwords }, 4096);
const [MALFORMED, UNSUPPORTED, BAD_TLP, ADVISORY] = [1 << 18, 1 << 20, 1 << 6, 1 << 13];

test.each([
  ['aer-uncorrectable', 'fatal', { 0x104: MALFORMED, 0x10c: MALFORMED }, ['error']],
  ['aer-uncorrectable', 'non-fatal', { 0x104: MALFORMED }, ['warning']],
  ['aer-uncorrectable', 'masked', { 0x104: MALFORMED, 0x108: MALFORMED }, ['note']],
  ['aer-uncorrectable', 'left by probing', { 0x104: UNSUPPORTED }, []],
  ['aer-correctable', 'unmasked', { 0x110: BAD_TLP }, ['warning']],
  ['aer-correctable', 'advisory', { 0x110: ADVISORY }, []],
])('%s: %s', async (rule, _name, dwords, expected) => {
  expect(await severities(withAer(dwords), rule)).toEqual(expected);
});

test.each([
  ['aer-uncorrectable', { 0x104: MALFORMED }],
  ['aer-correctable', { 0x110: BAD_TLP }],
])('%s is one finding for a card, which clearing ends', async (rule, dwords) => {
  const open = await openOf(bridge('00:01.0', 1, 1, expressPort(4)) + withAer(dwords) + withAer(dwords, '01:00.1'));
  expect(findingsOf(open, rule)).toHaveLength(1);
  expect(await tryFix(open, rule)).toEqual({ isVerified: true });
});

test('errors in a log count', async () => {
  const log = [
    'pci 0000:01:00.0: [8086:10d3] type 00 class 0x020000',
    'e1000e 0000:01:00.0: PCIe Bus Error: severity=Corrected, type=Data Link Layer, (Receiver ID)',
    'e1000e 0000:01:00.0:   device [8086:10d3] error status/mask=00000040/00002000',
  ].join('\n');
  expect(findingsOf(await openOf(log), 'aer-correctable')[0].message).toContain('Bad TLP');
});

test('dpc-triggered explains the silence behind the port', async () => {
  const port = (status) =>
    endpoint(
      '00:01.0',
      { 8: 0x0604_0000, 0x0c: 0x10000, 0x18: 0x01_0100, ...expressPort(4), 0x100: 0x0001_001d, 0x108: status },
      4096,
    );
  const contained = port(1) + dumpOf('01:00.0', new Uint8Array(64).fill(0xff));
  expect(await severities(contained, 'dpc-triggered')).toEqual(['error']);
  expect(await severities(contained, 'device-not-responding')).toEqual([]);
  expect(await severities(port(0), 'dpc-triggered')).toEqual([]);
  expect(await tryFix(await openOf(port(1)), 'dpc-triggered')).toEqual({ isVerified: true });
});

test('device-not-responding fires for all ones, but not for a virtual function’s ids', async () => {
  expect(await severities(dumpOf('01:00.0', new Uint8Array(64).fill(0xff)), 'device-not-responding')).toEqual([
    'error',
  ]);
  expect(await severities(virtualFunction('01:00.1'), 'device-not-responding')).toEqual([]);
});

test('capability-chain-broken fires for a loop, but not for a dump that is cut short', async () => {
  const looped = (size) =>
    endpoint('01:00.0', { 4: 0x0010_0000, 0x34: 0x40, ...(size > 64 && { 0x40: 0x4001 }) }, size);
  expect(await severities(looped(256), 'capability-chain-broken')).toEqual(['warning']);
  expect(await severities(looped(64), 'capability-chain-broken')).toEqual([]);
});
