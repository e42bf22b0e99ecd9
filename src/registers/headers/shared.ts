/** Registers that more than one header type has, and the BAR layout that SR-IOV borrows. */
import { prefixedHex } from '../../pci/numbers';
import type { Block } from '../block';
import { field, flag, memoized, register, scalar, type Table } from '../table';
import { busStatusFields } from './common';

const spaceIndicator = flag('Space Indicator', 0, 'Which address space it decodes.', { values: ['memory', 'I/O'] });

export const memoryBar = memoized((offset: number, index: number) =>
  register(
    `BAR ${index}`,
    { offset, width: 32 },
    {
      isIo: spaceIndicator,
      type: field('Type', [2, 1], 'How wide an address it takes; a 64-bit BAR uses the next register too.', { values: ['32-bit', 'below 1 MiB', '64-bit'] }),
      prefetchable: flag('Prefetchable', 3, 'Reads have no side effects, so it may go in a prefetchable window.'),
      address: field('Base Address', [31, 4], 'Where it starts. Bits below its size read as zero.', { access: 'RW', format: 'address' }),
    },
  ),
);

export const ioBar = memoized((offset: number, index: number) =>
  register(
    `BAR ${index}`,
    { offset, width: 32 },
    { isIo: spaceIndicator, address: field('Base Address', [31, 2], 'Its first port. Bits below its size read as zero.', { access: 'RW', format: 'address' }) },
  ),
);

export const upperBar = memoized((offset: number, index: number) => scalar(`BAR ${index} Upper 32 Bits`, { offset, width: 32, access: 'RW' }, 'Address bits 63:32 of the 64-bit BAR before it.'));

export const MEMORY_TYPE_64 = 2;
export const FIRST_BAR_OFFSET = 0x10;

/** The tables for `count` BAR registers from `first`, each by what it says of itself. */
export function barRegisters(block: Block, first: number, count: number): Table[] {
  const tables: Table[] = [];
  for (let index = 0; index < count; index++) {
    const offset = first + 4 * index;
    const bar = memoryBar(offset, index);
    const isIo = block.likely(bar.isIo);
    tables.push(isIo ? ioBar(offset, index) : bar);
    if (!isIo && block.likely(bar.type) === MEMORY_TYPE_64 && index + 1 < count) tables.push(upperBar(offset + 4, index++));
  }
  return tables;
}

export const expansionRom = memoized((offset: number) =>
  register(
    'Expansion ROM Base Address',
    { offset, width: 32, access: 'RW' },
    {
      enable: flag('Expansion ROM Enable', 0, 'The ROM answers, if memory space is enabled too.'),
      validationStatus: field('Expansion ROM Validation Status', [3, 1], 'What the device’s own check of the ROM found; zero if it makes none.', { access: 'RO' }),
      validationDetails: field('Expansion ROM Validation Details', [7, 4], 'The vendor’s detail on that check.', { access: 'RO', format: 'hex' }),
      address: field('Expansion ROM Base Address', [31, 11], 'Where the option ROM is mapped.', { format: 'address' }),
    },
  ),
);

export const capabilitiesPointerAt = (offset: number) =>
  register('Capabilities Pointer', { offset, width: 8 }, { pointer: field('Capabilities Pointer', [7, 2], 'Offset of the first capability.', { format: (dwords) => prefixedHex(dwords << 2n) }) });
export const capabilitiesPointer = capabilitiesPointerAt(0x34);

export const interruptLine = scalar('Interrupt Line', { offset: 0x3c, width: 8, access: 'RW', format: 'decimal' }, 'A note from firmware to the system; the device ignores it.');

export const interruptPin = scalar(
  'Interrupt Pin',
  {
    offset: 0x3d,
    width: 8,
    values: ['none', 'INTA', 'INTB', 'INTC', 'INTD'],
    under: 'Interrupt',
    lspci: 'pin',
    printed: (pin) => (pin === 0 ? '?' : pin <= 26 ? String.fromCharCode(64 + pin) : undefined),
  },
  'The legacy interrupt pin that it uses.',
);

export const busNumbers = register(
  'Bus Numbers',
  { offset: 0x18, width: 32, access: 'RW', lspci: 'Bus' },
  {
    primary: field('Primary Bus Number', [7, 0], 'The bus that the bridge sits on.', { format: 'hex', lspci: 'primary=' }),
    secondary: field('Secondary Bus Number', [15, 8], 'The bus directly behind it.', { format: 'hex', lspci: 'secondary=' }),
    subordinate: field('Subordinate Bus Number', [23, 16], 'The highest bus behind it.', { format: 'hex', lspci: 'subordinate=' }),
    latency: field('Secondary Latency Timer', [31, 24], 'Clocks for which it may keep a conventional secondary bus.', { lspci: 'sec-latency=' }),
  },
);

export const secondaryStatusAt = (offset: number) =>
  register(
    'Secondary Status',
    { offset, width: 16, lspci: 'Secondary status' },
    { ...busStatusFields, receivedSystemError: flag('Received System Error', 14, 'A fatal or non-fatal error arrived from below.', { access: 'RW1C', lspci: ['<SERR', { text: 'SERR', means: 1 }] }) },
  );

export const subsystemIdsAt = (offset: number) =>
  register(
    'Subsystem IDs',
    { offset, width: 32 },
    {
      vendor: field('Subsystem Vendor ID', [15, 0], 'Who made the card or board.', { format: 'hex' }),
      device: field('Subsystem ID', [31, 16], 'The card or board, as its maker numbers it.', { format: 'hex' }),
    },
  );

/** The bits that both kinds of bridge have in Bridge Control. */
export const bridgeControlFields = {
  parityResponse: flag('Parity Error Response Enable', 0, 'Acts on bad or poisoned data from below.', { lspci: 'Parity' }),
  systemErrors: flag('SERR# Enable', 1, 'Passes error messages from below upstream.', { lspci: 'SERR' }),
  isa: flag('ISA Enable', 2, 'Keeps the top 768 ports of every 1 KiB out of its I/O window.', { lspci: ['NoISA', 'ISA'] }),
  vga: flag('VGA Enable', 3, 'Forwards the legacy VGA ranges, whatever its windows.', { lspci: 'VGA' }),
  masterAbortMode: flag('Master Abort Mode', 5, 'Reports unclaimed requests as errors, where it would read all ones.', { lspci: 'MAbort' }),
  secondaryReset: flag('Secondary Bus Reset', 6, 'Holds everything behind it in reset.', { lspci: '>Reset' }),
};
