import { describe, expect, it } from 'vitest';
import { decodedAt, functionWith } from '../../support/capabilities';

const BRIDGE = { 8: 0x06040000, 0xc: 0x10000 };
const NO_HINT = 0xffffffff;
const RESERVE = {
  ...BRIDGE,
  0: 0x000c1b36,
  0x40: 0x01200009,
  0x44: 3,
  0x48: NO_HINT,
  0x4c: NO_HINT,
  0x50: 0x800000,
  0x54: NO_HINT,
  0x58: 0,
  0x5c: 1,
};
const decoded = async (dwords) => decodedAt(await functionWith(dwords), 0x40);

describe('registers that lspci does not print', () => {
  it.each([
    ['product data', { 0x40: 0x80240003 }, { 'VPD Address: VPD Address': '0x0024', 'VPD Address: F': '1' }],
    [
      'hot swap',
      { 0x40: 0x00880006 },
      { 'Hot Swap Control and Status: LED On/Off': '1', 'Hot Swap Control and Status: ENUM# Status: Insertion': '1' },
    ],
    ['a hot-plug controller', { 0x40: 0x000a000c }, { 'DWORD Select: DWORD Select': 'Logical Slot 2' }],
    [
      'a bridge’s subsystem',
      { ...BRIDGE, 0x40: 0x0d, 0x44: 0xbeef1043 },
      { 'Subsystem IDs: Subsystem Vendor ID': '0x1043' },
    ],
    [
      'an AMD IOMMU',
      { 0x40: 0x080b000f, 0x44: 0xfeb80001, 0x50: 0x00203040 },
      { 'IOMMU Base Address: BaseAddress': '0xfeb80000', 'IOMMU Miscellaneous Information 0: PAsize': '48 bits' },
    ],
    [
      'a Mode 2 PCI-X bus',
      { ...BRIDGE, 0x40: 0x52c30007 },
      {
        'PCI-X Secondary Status: Secondary Bus Mode and Frequency': 'PCI-X 266, 133 MHz clock',
        'ECC Control and Status: Syndrome': '0x00',
      },
    ],
    [
      'HyperTransport retries',
      { 0x40: 0xc0000008, 0x44: 0x0101, 0x48: 0x00070005 },
      { 'Retry Status 0: Retry Sent': '1', 'Retry Count 1: Retry Count 1': '7' },
    ],
    ['a resource reserve', RESERVE, { 'Bus Reserve: Bus Reserve': '3', 'I/O Reserve: I/O Reserve': 'no hint' }],
  ])('decodes %s', async (_, dwords, fields) => {
    expect((await decoded(dwords)).fields).toMatchObject(fields);
  });

  it('gives another vendor’s capability only its length', async () => {
    expect(Object.keys((await decoded({ ...RESERVE, 0: 0x56781234 })).fields).slice(2)).toEqual([
      'Capability Length: Capability Length',
    ]);
  });
});

describe('explanations', () => {
  it.each([
    [RESERVE, 'reserve 3 bus numbers, 8 MiB of memory, 4 GiB of 64-bit prefetchable memory.'],
    [{ ...RESERVE, 0x54: 0x100000 }, 'exclude each other'],
    [
      { 0: 0x10411af4, 0x40: 0x01100009, 0x44: 4, 0x48: 0x2000, 0x4c: 0x1000 },
      'common configuration is 4 KiB at offset 0x2000 of BAR 4',
    ],
    [
      { ...BRIDGE, 0x40: 0x00010014, 0x44: 0x0202, 0x48: 0x80ff0563, 0x4c: 2, 0x50: 0xffffc, 0x54: 0x12 },
      '1 MiB at 0x1200000000',
    ],
  ])('%#: says what the fields add up to', async (dwords, words) => {
    expect((await decoded(dwords)).explanation).toContain(words);
  });
});
