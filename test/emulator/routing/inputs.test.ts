import { expect, test } from 'vitest';
import { fixture, sessionOf } from '../../support/reading';
import { printed } from './console';

const openOf = async (text) => (await sessionOf(text)).open;

const TEXT = `00:02.0 Ethernet controller [0200]: Intel Corporation Device [8086:100e]
\tFlags: bus master, fast devsel, latency 0
\tMemory at fe800000 (32-bit, non-prefetchable)
`;

test('text without a size says what a claim assumes', async () => {
  const open = await openOf(TEXT);
  expect(await printed(open, 'trace fe801000')).toMatch(/00:02.0 claims it.*assumes.*large enough/s);
  expect(await printed(open, 'interrupt 00:02.0')).toMatch(/does not give the Interrupt Pin/);
});

test('text with a size bounds the claim', async () => {
  const open = await openOf(TEXT.replace('prefetchable)', 'prefetchable) [size=4K]'));
  expect(await printed(open, 'trace fe800fff')).toMatch(/00:02.0 claims it/);
  expect(await printed(open, 'trace fe801000')).not.toMatch(/00:02.0 claims it/);
});

const ARM_LOG = `[    0.6] pci_bus 0000:00: root bus resource [bus 00-ff]
[    0.6] pci_bus 0000:00: root bus resource [io  0x0000-0xffff]
[    0.6] pci_bus 0000:00: root bus resource [mem 0x10000000-0x3efeffff]
[    0.6] pci 0000:00:00.0: [1b36:0008] type 00 class 0x060000
[    0.6] pci 0000:00:08.0: [1af4:1005] type 00 class 0x00ff00
[    0.6] pci 0000:00:08.0: BAR 0 [io  0x4000-0x401f]
`;

test('an Arm log gives no CPU address for I/O', async () => {
  const open = await openOf(ARM_LOG);
  expect(await printed(open, 'trace io 4000')).toMatch(/an address that is not known.*00:08.0 claims it/s);
  expect(await printed(open, 'trace 4000')).not.toMatch(/00:08.0 claims it/);
});

test('device paths equal those of the UEFI Shell', async () => {
  const open = await openOf(fixture('q35-workstation/firmware-x.txt'));
  const lines = fixture('q35-workstation/uefi-shell-device-paths.txt').trim().split('\n');
  expect(lines).toHaveLength(open.tree.nodes.length);
  for (const [address, path] of lines.map((line) => line.split(' ')))
    expect(await printed(open, `device-path ${address}`)).toBe(path);
});
