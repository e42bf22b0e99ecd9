/** The header of a PCI-to-PCI bridge, which every root port and switch port is. */
import { prefixedHex } from '../../pci/numbers';
import type { Block } from '../block';
import { field, flag, register, scalar } from '../table';
import { commonRegisters } from './common';
import { barRegisters, bridgeControlFields, busNumbers, capabilitiesPointer, expansionRom, FIRST_BAR_OFFSET, interruptLine, interruptPin, secondaryStatusAt } from './shared';

const startOf = (shift: bigint) => (units: bigint) => prefixedHex(units << shift);
const endOf = (shift: bigint) => (units: bigint) => prefixedHex(((units + 1n) << shift) - 1n);

export const ioWindow = register(
  'I/O Base and Limit',
  { offset: 0x1c, width: 16 },
  {
    baseType: field('I/O Base Addressing Capability', [3, 0], 'How wide its I/O addresses are.', { values: ['16-bit', '32-bit'] }),
    base: field('I/O Base', [7, 4], 'The first port that it forwards, in steps of 4 KiB.', { access: 'RW', format: startOf(12n) }),
    limitType: field('I/O Limit Addressing Capability', [11, 8], 'The same width again.', { values: ['16-bit', '32-bit'] }),
    limit: field('I/O Limit', [15, 12], 'The last port that it forwards. Below the base, the window is closed.', { access: 'RW', format: endOf(12n) }),
  },
);

export const memoryWindow = register(
  'Memory Base and Limit',
  { offset: 0x20, width: 32, access: 'RW' },
  {
    base: field('Memory Base', [15, 4], 'The first address that it forwards, in steps of 1 MiB and below 4 GiB.', { format: startOf(20n) }),
    limit: field('Memory Limit', [31, 20], 'The last address that it forwards. Below the base, the window is closed.', { format: endOf(20n) }),
  },
);

export const prefetchableWindow = register(
  'Prefetchable Base and Limit',
  { offset: 0x24, width: 32 },
  {
    baseType: field('Prefetchable Base Addressing Capability', [3, 0], 'Whether the window can lie above 4 GiB.', { values: ['32-bit', '64-bit'] }),
    base: field('Prefetchable Memory Base', [15, 4], 'Bits 31:20 of the first prefetchable address that it forwards.', { access: 'RW', format: startOf(20n) }),
    limitType: field('Prefetchable Limit Addressing Capability', [19, 16], 'The same width again.', { values: ['32-bit', '64-bit'] }),
    limit: field('Prefetchable Memory Limit', [31, 20], 'Bits 31:20 of the last one. Below the base, the window is closed.', { access: 'RW', format: endOf(20n) }),
  },
);

export const prefetchableBaseUpper = scalar('Prefetchable Base Upper 32 Bits', { offset: 0x28, width: 32, access: 'RW' }, 'Bits 63:32 of the prefetchable base.');
export const prefetchableLimitUpper = scalar('Prefetchable Limit Upper 32 Bits', { offset: 0x2c, width: 32, access: 'RW' }, 'Bits 63:32 of the prefetchable limit.');
export const ioBaseUpper = scalar('I/O Base Upper 16 Bits', { offset: 0x30, width: 16, access: 'RW' }, 'Bits 31:16 of the I/O base.');
export const ioLimitUpper = scalar('I/O Limit Upper 16 Bits', { offset: 0x32, width: 16, access: 'RW' }, 'Bits 31:16 of the I/O limit.');

export const bridgeControl = register(
  'Bridge Control',
  { offset: 0x3e, width: 16, access: 'RW', lspci: 'BridgeCtl' },
  {
    ...bridgeControlFields,
    vga16: flag('VGA 16-bit Decode', 4, 'Forwards the VGA ports without their aliases in every 1 KiB.', { lspci: 'VGA16' }),
    fastBackToBack: flag('Fast Back-to-Back Enable', 7, 'May skip idle cycles on a conventional secondary bus.', { lspci: 'FastB2B' }),
    primaryDiscard: flag('Primary Discard Timeout', 8, 'Drops a delayed transaction from above after 2^10 clocks, not 2^15.', { lspci: 'PriDiscTmr' }),
    secondaryDiscard: flag('Secondary Discard Timeout', 9, 'Drops a delayed transaction from below after 2^10 clocks, not 2^15.', { lspci: 'SecDiscTmr' }),
    discardStatus: flag('Discard Timer Status', 10, 'It dropped a delayed transaction.', { access: 'RW1C', lspci: 'DiscTmrStat' }),
    discardError: flag('Discard Timer SERR# Enable', 11, 'Reports a dropped transaction as a system error.', { lspci: 'DiscTmrSERREn' }),
  },
);

const afterBars = [
  busNumbers,
  ioWindow,
  secondaryStatusAt(0x1e),
  memoryWindow,
  prefetchableWindow,
  prefetchableBaseUpper,
  prefetchableLimitUpper,
  ioBaseUpper,
  ioLimitUpper,
  capabilitiesPointer,
  expansionRom(0x38),
  interruptLine,
  interruptPin,
  bridgeControl,
];

export const bridgeHeader = {
  name: 'Type 1 Header',
  size: 0x40,
  barCount: 2,
  rom: expansionRom(0x38),
  layout: (block: Block) => [...commonRegisters, ...barRegisters(block, FIRST_BAR_OFFSET, 2), ...afterBars],
};
