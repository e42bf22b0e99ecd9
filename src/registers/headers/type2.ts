/** The header of a CardBus bridge. */
import { prefixedHex } from '../../pci/numbers';
import type { Block } from '../block';
import { field, flag, register, scalar } from '../table';
import { commonRegisters } from './common';
import { barRegisters, bridgeControlFields, busNumbers, capabilitiesPointerAt, FIRST_BAR_OFFSET, interruptLine, interruptPin, secondaryStatusAt, subsystemIdsAt } from './shared';

export const cardbusCapabilitiesPointer = capabilitiesPointerAt(0x14);

export const cardbusMemoryWindows = [0, 1].map((index) =>
  register(
    `Memory Window ${index}`,
    { offset: 0x1c + 8 * index, width: 64, access: 'RW' },
    {
      base: field('Memory Base', [31, 12], 'The first address that it forwards, in steps of 4 KiB.', { format: 'address' }),
      limit: field('Memory Limit', [63, 44], 'The last address that it forwards.', { format: (pages) => prefixedHex((pages << 12n) | 0xfffn) }),
    },
  ),
);

export const cardbusIoWindows = [0, 1].map((index) =>
  register(
    `I/O Window ${index}`,
    { offset: 0x2c + 8 * index, width: 64, access: 'RW' },
    {
      type: field('I/O Addressing Capability', [1, 0], 'How wide its I/O addresses are.', { access: 'RO', values: ['16-bit', '32-bit'] }),
      base: field('I/O Base', [31, 2], 'The first port that it forwards, in steps of 4.', { format: 'address' }),
      limit: field('I/O Limit', [63, 34], 'The last port that it forwards.', { format: (dwords) => prefixedHex((dwords << 2n) | 3n) }),
    },
  ),
);

export const cardbusControl = register(
  'Bridge Control',
  { offset: 0x3e, width: 16, access: 'RW', lspci: 'BridgeCtl' },
  {
    ...bridgeControlFields,
    legacyInterrupts: flag('16-bit Card Interrupt Routing', 7, 'Sends a 16-bit card’s interrupts to ISA lines.', { lspci: '16bInt' }),
    prefetch0: flag('Memory 0 Prefetch Enable', 8, 'Memory window 0 is prefetchable.', { reset: 1 }),
    prefetch1: flag('Memory 1 Prefetch Enable', 9, 'Memory window 1 is prefetchable.', { reset: 1 }),
    postWrites: flag('Write Posting Enable', 10, 'Buffers writes to and from the card.', { lspci: 'PostWrite' }),
  },
);

const subsystemIds = subsystemIdsAt(0x40);
const legacyBase = scalar('16-bit Legacy Mode Base Address', { offset: 0x44, width: 16, access: 'RW', lspci: '16-bit legacy interface ports at' }, 'The index and data ports of the ExCA registers.');

const afterBars = [
  cardbusCapabilitiesPointer,
  secondaryStatusAt(0x16),
  busNumbers,
  ...cardbusMemoryWindows,
  ...cardbusIoWindows,
  interruptLine,
  interruptPin,
  cardbusControl,
  subsystemIds,
  legacyBase,
];

export const cardbusHeader = {
  name: 'Type 2 Header',
  size: 0x48,
  barCount: 1,
  subsystemIds,
  layout: (block: Block) => [...commonRegisters, ...barRegisters(block, FIRST_BAR_OFFSET, 1), ...afterBars],
};
