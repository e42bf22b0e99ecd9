import { expect, test } from 'vitest';
import { shortAddress } from '../../../src/pci/address';
import { GPU, openOf, switchedMachine } from '../../support/express-paths';
import { findingsOf, tryFix } from '../../support/findings';
import { bridge, endpoint, expressPort } from '../../support/reading';
import { check } from '../../../src/engine/checks/check';

const second = (capabilities, control = 0) => ({ 0x64: capabilities, 0x68: control });
const ptm = (capabilities, control) => ({ 0x100: 0x0001001f, 0x104: capabilities, 0x108: control });
const [ROUTING, COMPLETER, REQUESTER, BLOCKING] = [0x40, 0x180, 0x40, 0x80];
const LTR_ON = second(0x800, 0x400);

const WHOLE = {
  atomics: {
    root: second(COMPLETER),
    up: second(ROUTING),
    down: second(ROUTING),
    device: { ...GPU, ...second(0, REQUESTER) },
  },
  ltr: { root: LTR_ON, up: LTR_ON, down: LTR_ON, device: LTR_ON },
  ptm: { root: ptm(6, 3), up: ptm(3, 1), device: ptm(1, 1) },
  tag10: { root: second(0x10000), device: second(0x30000, 0x1000) },
};

test.each(Object.keys(WHOLE))('%s raises nothing on a whole path, nor where the device has it off', async (feature) => {
  const rule = `${feature}-path-broken`;
  expect(findingsOf(await switchedMachine(WHOLE[feature]), rule)).toEqual([]);
  const device = { ...WHOLE[feature].device, 0x68: 0, 0x108: 0 };
  expect(findingsOf(await switchedMachine({ device }), rule)).toEqual([]);
});

test.each([
  ['atomics', '00:01.0', 'does not complete', { root: second(ROUTING) }],
  ['atomics', '01:00.0', 'does not route', { up: {}, down: {} }],
  ['atomics', '01:00.0', 'blocks', { up: second(ROUTING, BLOCKING) }],
  ['ltr', '01:00.0', 'does not support', { up: {} }],
  ['ltr', '00:01.0', 'has LTR off', { root: second(0x800), up: second(0x800) }],
  ['ptm', '01:00.0', 'does not answer', { up: {} }],
  ['ptm', '00:01.0', 'has PTM off', { root: ptm(6, 0) }],
  ['tag10', '00:01.0', 'does not complete', { root: {} }],
])('%s is blamed once on %s, which %s, and the fix holds', async (feature, hop, reason, change) => {
  const [open, rule] = [await switchedMachine({ ...WHOLE[feature], ...change }), `${feature}-path-broken`];
  const findings = findingsOf(open, rule);
  expect(findings.map(({ nodes }) => shortAddress(nodes[0].address))).toEqual([hop]);
  expect(findings[0].message).toContain(reason);
  expect(await tryFix(open, rule)).toMatchObject({ isVerified: true });
});

test('a switch that is the source of the time needs nothing from above', async () => {
  const open = await switchedMachine({ up: ptm(7, 3), device: ptm(1, 1) });
  expect(findingsOf(open, 'ptm-path-broken')).toEqual([]);
});

test('a hop whose registers are unknown leaves the question open', async () => {
  const port = bridge('00:01.0', 1, 1, expressPort(4)).split('\n').slice(0, 5).join('\n');
  const open = await openOf(`${port}\n\n`, endpoint('01:00.0', { ...expressPort(0), ...LTR_ON }));
  expect(findingsOf(open, 'ltr-path-broken')).toEqual([]);
  expect([...check(open).unanswered.keys()].map(({ id }) => id)).toContain('ltr-path-broken');
});
