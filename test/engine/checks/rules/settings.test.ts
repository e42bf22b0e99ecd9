import { expect, test } from 'vitest';
import { findingsOf, tryFix } from '../../../support/findings';
import { pair, switched } from '../../../support/links';

const slowWake = { aspm: 2, l1Exit: 6 };
const substates = { aspm: 2, substates: 0xf };

test.each([
  ['mps-mismatch', 'a card sends more than its port accepts', 'error', () => pair({ payload: 0 }, {})],
  [
    'mps-mismatch',
    'one small switch is above two devices',
    'error',
    () => switched({ upstream: { payload: 0 } }, {}, {}),
  ],
  ['mps-mismatch', 'a card reads more than it accepts', 'warning', () => pair({}, { payload: 0 })],
  ['mps-below-capability', 'both ends could double', 'warning', () => pair({ payload: 0 }, { payload: 0 })],
  ['common-clock-mismatch', 'only the port has it', 'warning', () => pair({}, { clock: 0 })],
  ['aspm-mismatch', 'only the device has L1', 'warning', () => pair({}, { aspm: 2 })],
  ['aspm-mismatch', 'the device lacks L0s', 'warning', () => pair({ aspm: 1 }, { aspmSupport: 2 })],
  ['aspm-latency', '64 µs against 4', 'warning', () => pair(slowWake, { aspm: 2, l1Accepted: 2 })],
  [
    'aspm-latency',
    'a switch adds 1 µs',
    'note',
    () => switched({ root: slowWake, upstream: slowWake }, { l1Accepted: 6 }),
  ],
  ['l1ss-mismatch', 'only the device has them', 'warning', () => pair({ ...substates, substates: 0 }, substates)],
  ['l1ss-mismatch', 'the port waits too briefly', 'warning', () => pair({ ...substates, powerOn: 1 }, substates)],
])('%s fires once, and its fix holds, when %s', async (rule, _, severity, build) => {
  const open = await build();
  expect(findingsOf(open, rule).map((finding) => finding.severity)).toEqual([severity]);
  expect(await tryFix(open, rule)).toEqual({ isVerified: true });
});

test.each([
  ['mps-mismatch', 'only the limits differ', () => pair({ payloadLimit: 2 }, {})],
  ['mps-mismatch', 'the port is a hypervisor’s', () => pair({ payload: 0, ids: 0x000c1b36 }, {})],
  ['mps-below-capability', 'the card is at its limit', () => pair({ payload: 0 }, { payload: 0, payloadLimit: 0 })],
  ['common-clock-mismatch', 'neither end has it', () => pair({ clock: 0 }, { clock: 0 })],
  ['aspm-mismatch', 'L0s is on in one direction', () => pair({}, { aspm: 1 })],
  ['aspm-latency', 'the wait just fits', () => pair(slowWake, { aspm: 2, l1Accepted: 6 })],
  ['aspm-latency', 'L1 is off', () => pair({ l1Exit: 6 }, { l1Accepted: 2 })],
  ['l1ss-mismatch', 'the ends agree', () => pair(substates, substates)],
])('%s is quiet when %s', async (rule, _, build) => {
  expect(findingsOf(await build(), rule)).toEqual([]);
});

test('a smaller payload with reads to match is a note', async () => {
  const open = await pair({}, { payload: 0, reads: 0 });
  expect(findingsOf(open, 'mps-mismatch').map(({ severity }) => severity)).toEqual(['note']);
});
