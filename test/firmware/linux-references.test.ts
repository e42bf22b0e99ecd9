import { expect, test } from 'vitest';
import { reallocate } from '../../src/engine/reallocation';
import { uninterrupted } from '../../src/pci/task';
import { GiB, KiB, MiB } from '../support/machines';
import { fixture, reportOf, sessionOf } from '../support/reading';

const layoutOf = ({ functions }) =>
  functions.map(({ address, buses, windows, bars }) => ({
    address,
    buses: buses ?? null,
    windows: windows ?? null,
    // QEMU does not report SR-IOV BARs.
    bars: bars.filter(({ index }) => index <= 6).map(({ index, base }) => [index, base]),
  }));

// Each linux.json is the state after a real kernel booted with these settings on its command line.
test.each([
  ['virt-server', {}],
  ['virt-io-stuck-shut', {}],
  ['virt-crowded', {}],
  ['virt-crowded-realloc', { realloc: true }],
  ['virt-rom-sriov', {}],
  ['virt-rom-sriov-no-realloc', { realloc: false, hotplugMemorySize: 200n * MiB }],
  [
    'virt-roomy-sizes',
    { hotplugMemorySize: 8n * MiB, hotplugPrefetchableSize: GiB, hotplugIoSize: 8n * KiB, hotplugBusCount: 4 },
  ],
  ['virt-roomy-oversized', { realloc: true, hotplugMemorySize: 256n * MiB, hotplugIoSize: 16n * KiB }],
])('%s comes out as under the real kernel', async (name, settings) => {
  const { open } = await sessionOf(fixture(`firmware/${name}/machine.args`));
  const machine = { ...open.machine, boot: { ...open.machine.boot, ...settings } };
  const { after } = await reallocate({ ...open, machine }, 'linux', uninterrupted);
  expect(layoutOf(reportOf({ open: after }))).toEqual(layoutOf(JSON.parse(fixture(`firmware/${name}/linux.json`))));
});
