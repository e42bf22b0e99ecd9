import { expect, test } from 'vitest';
import { reallocate } from '../../src/engine/reallocation';
import { uninterrupted } from '../../src/pci/task';
import { fixture, reportOf, sessionOf } from '../support/reading';

// QEMU reports no SR-IOV BARs, and edk2 leaves ROMs without an address.
const placesOf = ({ address, buses, windows, bars }) => [
  address,
  buses,
  windows,
  bars.filter(({ index }) => index < 6).map(({ base }) => base),
];

test.each([
  ['q35-expanders', 'boots', {}],
  ['q35-reserve-hints', 'boots', {}],
  ['q35-aperture-too-small', 'boots', {}],
  ['q35-padding-dropped', 'boots', {}],
  ['q35-falls-below-4g', 'boots', {}],
  ['q35-intel-39-bits', 'boots', { cpuVendor: 'intel' }],
  ['pc-hotplug-memory', 'boots', {}],
  ['virt-expander-sriov', 'boots', {}],
  ['virt-oversized-32-bit', 'halts', {}],
  ['virt-emptied-request', 'halts', {}],
  ['virt-first-root-short', 'halts', {}],
])('%s %s as under real edk2', async (name, outcome, settings) => {
  const { open } = await sessionOf(fixture(`firmware/${name}/machine.args`));
  Object.assign(open.machine.boot, settings);
  const { after, halted } = await reallocate(open, 'edk2', uninterrupted);
  const real = JSON.parse(fixture(`firmware/${name}/edk2.json`));
  expect(reportOf({ open: after }).functions.map(placesOf)).toEqual(real.functions.map(placesOf));
  expect(halted ? 'halts' : 'boots').toBe(outcome);
});
