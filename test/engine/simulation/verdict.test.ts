import { describe, expect, test } from 'vitest';
import { findFixes } from '../../../src/engine/simulation/fixes';
import { simulate } from '../../../src/engine/simulation/scenario';
import { verdictOf } from '../../../src/engine/simulation/verdict';
import { FIRMWARE_NAMES } from '../../../src/pci/boot-settings';
import { sessionOf } from '../../support/reading';

/** Firmware packed 16 MiB and 1 MiB into 17 MiB, which Linux would round up to 24. */
const PACKED = `00:01.0 PCI bridge [0604]: Device [8086:1901]
	Bus: primary=00, secondary=01, subordinate=01, sec-latency=0
	Memory behind bridge: a0000000-a10fffff [size=17M]

01:00.0 VGA compatible controller [0300]: Device [10de:1c82]
	Region 0: Memory at a0000000 (32-bit, non-prefetchable) [size=16M]
	Region 1: Memory at a1000000 (32-bit, non-prefetchable) [size=1M]
`;

describe('a shortage in an inferred aperture', () => {
  test.each([
    ['no-known-shortage', PACKED, []],
    ['may-not-fit', PACKED, ['bar0@0000:00/01.0/00.0=64M']],
    ['may-not-fit', PACKED.replace('at a1000000', 'at <unassigned>'), []],
  ])('is %s', async (kind, text, changes) => {
    const { open } = await sessionOf(text);
    expect(verdictOf(open, await simulate(open, { changes })).kind).toBe(kind);
  });
});

// On virt, edk2 gives the BAR address zero.
test.each([
  ...FIRMWARE_NAMES.map((firmware) => [firmware, 'x86_64 -M q35']),
  ...['edk2', 'linux', 'tight'].map((firmware) => [firmware, 'aarch64 -M virt']),
])('under %s on %s, an I/O BAR behind io-reserve=0 is no fit, and gets a window', async (firmware, board) => {
  const { open } = await sessionOf(
    `qemu-system-${board} -nodefaults -device pcie-root-port,id=p,addr=2,io-reserve=0 -device e1000e,bus=p\n`,
  );
  const scenario = { firmware, changes: [] };
  const run = await simulate(open, scenario);
  expect([...run.unassigned, ...run.unreachable]).toMatchObject([
    { resource: 'bar2', reason: expect.stringContaining('00:02.0 has no I/O window') },
  ]);
  expect(verdictOf(open, run).kind).toBe('does-not-fit');
  expect(await findFixes(open, scenario, run)).toMatchObject([
    { remaining: 0, typed: [{ text: expect.stringContaining('io-reserve=4K') }] },
  ]);
});
