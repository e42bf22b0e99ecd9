import { expect, test } from 'vitest';
import { ACS_OFF, ACS_ON, expressFunction, GPU, openOf, switchedMachine } from '../../support/express-paths';
import { findingsOf, tryFix } from '../../support/findings';

test('redirecting ports between two GPUs give one warning, and the fix holds', async () => {
  const open = await switchedMachine({ down: ACS_ON, device: GPU });
  expect(findingsOf(open, 'acs-redirects-p2p')).toMatchObject([{ severity: 'warning' }]);
  expect(await tryFix(open, 'acs-redirects-p2p')).toMatchObject({ isVerified: true });
});

test.each([
  ['is off', { down: ACS_OFF, device: GPU }],
  ['is on at the root port only', { root: ACS_ON, device: GPU }],
  ['lies between two network cards', { down: ACS_ON }],
])('redirection that %s raises nothing', async (_, parts) => {
  expect(findingsOf(await switchedMachine(parts), 'acs-redirects-p2p')).toEqual([]);
});

test('two cards under a root port without ACS share a group', async () => {
  expect(findingsOf(await switchedMachine({}), 'iommu-group-shared')).toMatchObject([
    { severity: 'note', message: expect.stringMatching(/03:00.0.*04:00.0.*predicted/) },
  ]);
});

test('sharing with a port, or within one card, raises nothing', async () => {
  expect(findingsOf(await switchedMachine({ root: ACS_ON }), 'iommu-group-shared')).toEqual([]);
  const card = await openOf(expressFunction('00:02.0', 9), expressFunction('00:02.1', 9));
  expect(findingsOf(card, 'iommu-group-shared')).toEqual([]);
});
