import type { CapabilityDefinition } from '../capability';
import { HeaderLayout } from '../headers/common';
import { field, flag, memoized, register, scalar, summary, type FieldOptions, type Notation } from '../table';
import { requesterId } from '../units';

const READ_BYTES = [512, 1024, 2048, 4096];
const SPLIT_TRANSACTIONS = [1, 2, 3, 4, 8, 12, 16, 32];
const CUMULATIVE_READ_ADQS = [8, 16, 32, 64, 128, 256, 512, 1024];

/** Releases before 2.2 print a field's code where later ones print its amount. `oldCode` tells the two apart by context. */
function amount(text: string, amounts: readonly number[], unit: string, oldCode: string): FieldOptions {
  const code: Notation = { pattern: oldCode, parse: (digit) => ({ value: BigInt(digit) }) };
  return {
    values: amounts.map((each) => `${each}${unit}`),
    lspci: [
      { text, printed: code },
      { text, printed: amounts.map(String) },
    ],
  };
}

function addressNotation(pattern: string, radix: number): Notation {
  return {
    pattern,
    parse(text) {
      const [bus = 0, device = 0, fn = 0] = text.split(/[:.]|\s+\w+=/).map((part) => parseInt(part, radix));
      return device < 32 ? { value: BigInt((bus << 8) | (device << 3) | fn) } : undefined;
    },
  };
}

/** Those releases can also print registers that they never read, as zeros. Such a line fixes nothing. */
const UNREAD_STATUS = /Status:\s+Bus=0\s+Dev=0\s+Func=0(?:,?\s+(?:\w+-|\w+=0|DC=simple))+(?![\w+])(?!,?\s+\w+[+=])/;
const UNREAD_SPLIT_CONTROL = /(?:Up|Down)stream:\s+Capacity=0,\s+Commitment\s+Limit=0\b/;

const busFields = (first: number) => ({
  is64Bit: flag('64-bit Device', first, 'The interface is 64 bits wide.', { lspci: '64bit' }),
  capable133: flag('133 MHz Capable', first + 1, 'Can run at 133 MHz, not only at 66.', { lspci: '133MHz' }),
  discarded: flag('Split Completion Discarded', first + 2, 'It dropped a completion that the requester would not take.', { access: 'RW1C', lspci: 'SCD' }),
  unexpected: flag('Unexpected Split Completion', first + 3, 'A completion arrived that matches no request.', { access: 'RW1C', lspci: 'USC' }),
});

const bufferFields = (first: number) => ({
  overrun: flag('Split Completion Overrun', first, 'It held a completion off because its buffers were full.', { access: 'RW1C', lspci: 'SCO' }),
  delayed: flag('Split Request Delayed', first + 1, 'It held a request back to stay within its commitment limit.', { access: 'RW1C', lspci: 'SRD' }),
});

const mode2Fields = (first: number, areSpelled: boolean) => ({
  capable266: flag('PCI-X 266 Capable', first, 'Supports Mode 2 at two transfers a clock.', areSpelled ? { lspci: '266MHz' } : {}),
  capable533: flag('PCI-X 533 Capable', first + 1, 'Supports Mode 2 at four transfers a clock.', areSpelled ? { lspci: '533MHz' } : {}),
});

const addressFields = {
  function: field('Function Number', [2, 0], 'Its own function number.'),
  device: field('Device Number', [7, 3], 'Its device number, as the last configuration write gave it.', { format: 'hex' }),
  bus: field('Bus Number', [15, 8], 'Its bus number, as the last configuration write gave it.', { format: 'hex' }),
  requester: summary('Requester ID', [[15, 0]], 'The address that it puts on its requests.', {
    format: requesterId,
    lspci: [
      { text: 'Dev=', printed: addressNotation(String.raw`[0-9a-f]{2}:[0-9a-f]{2}\.[0-7]`, 16) },
      { text: 'Bus=', printed: addressNotation(String.raw`\d{1,3}\s+Dev=\d{1,2}\s+Func=[0-7]`, 10) },
    ],
  }),
};

const version = field('PCI-X Capability Version', [13, 12], 'In which modes it supports error correction.', { access: 'RO', values: ['no ECC', 'ECC in Mode 2', 'ECC in Modes 1 and 2'] });

export const pciXCommand = register(
  'PCI-X Command',
  { offset: 2, width: 16, access: 'RW', lspci: 'Command' },
  {
    recovery: flag('Uncorrectable Data Error Recovery Enable', 0, 'Its driver recovers from data errors, so they need not raise SERR#.', { lspci: 'DPERE' }),
    relaxedOrdering: flag('Enable Relaxed Ordering', 1, 'May mark requests as free to pass others.', { reset: 1, lspci: 'ERO' }),
    readBytes: field('Maximum Memory Read Byte Count', [3, 2], 'The most that it may ask for in one read.', amount('RBC=', READ_BYTES, ' bytes', String.raw`\d\b`)),
    splitTransactions: field('Maximum Outstanding Split Transactions', [6, 4], 'How many requests it may have waiting.', amount('OST=', SPLIT_TRANSACTIONS, '', String.raw`(?<=RBC=\d\s+OST=)\d\b`)),
    version,
  },
);

export const pciXStatus = register(
  'PCI-X Status',
  { offset: 4, width: 32, lspci: 'Status', filler: [UNREAD_STATUS] },
  {
    ...addressFields,
    ...busFields(16),
    complexity: flag('Device Complexity', 20, 'Whether it follows a bridge’s rules for accepting writes.', { values: ['simple', 'bridge'], lspci: 'DC=' }),
    readBytes: field('Designed Maximum Memory Read Byte Count', [22, 21], 'The largest read that it was built to make.', amount('DMMRBC=', READ_BYTES, ' bytes', String.raw`\d(?=,)`)),
    splitTransactions: field('Designed Maximum Outstanding Split Transactions', [25, 23], 'How many waiting requests it was built for.', amount('DMOST=', SPLIT_TRANSACTIONS, '', String.raw`\d(?=,)`)),
    cumulativeRead: field(
      'Designed Maximum Cumulative Read Size',
      [28, 26],
      'How much its waiting reads can add up to, in blocks of 128 bytes.',
      amount('DMCRS=', CUMULATIVE_READ_ADQS, ' ADQs', String.raw`\d(?=,)`),
    ),
    errorMessage: flag('Received Split Completion Error Message', 29, 'A request of its own was answered with an error.', { access: 'RW1C', lspci: 'RSCEM' }),
    ...mode2Fields(30, true),
  },
);

const CLOCKS = [undefined, '66MHz', '100MHz', '133MHz'];
const MODES = ['PCI-X Mode 1', 'PCI-X Mode 1 with ECC', 'PCI-X 266', 'PCI-X 533'];

function busMode(code: number): string | undefined {
  const clock = CLOCKS[code & 3];
  return code === 0 ? 'conventional PCI' : clock && `${MODES[code >> 2]}, ${clock.replace('M', ' M')} clock`;
}

/** lspci leaves out the top bit, which tells Mode 2 from Mode 1. */
const printedBusMode: Notation = {
  pattern: String.raw`conv|(?:66|100|133)MHz|\??[0-7]\b`,
  parse: (text) => ({ value: BigInt(text === 'conv' ? 0 : text.endsWith('MHz') ? CLOCKS.indexOf(text) : text.slice(-1)), known: 7n }),
};

export const pciXSecondaryStatus = register(
  'PCI-X Secondary Status',
  { offset: 2, width: 16, lspci: 'Secondary Status' },
  {
    ...busFields(0),
    ...bufferFields(4),
    mode: field('Secondary Bus Mode and Frequency', [9, 6], 'How the bus behind it runs; its slowest card decides.', { values: busMode, printed: printedBusMode, lspci: 'Freq=' }),
    version,
    ...mode2Fields(14, false),
  },
);

const bridgeStatus = register(
  'PCI-X Bridge Status',
  { offset: 4, width: 32, lspci: 'Status', filler: [UNREAD_STATUS, UNREAD_SPLIT_CONTROL] },
  { ...addressFields, ...busFields(16), ...bufferFields(20), idMessaging: flag('Device ID Messaging Capable', 29, 'Forwards messages that are routed by device id.'), ...mode2Fields(30, false) },
);

const splitControl = (direction: string, offset: number) =>
  register(
    `${direction} Split Transaction Control`,
    { offset, width: 32, lspci: direction },
    {
      capacity: field('Split Transaction Capacity', [15, 0], 'Its buffer for completions, in blocks of 128 bytes.', { lspci: 'Capacity=' }),
      limit: field('Split Transaction Commitment Limit', [31, 16], 'How many such blocks its forwarded reads may add up to.', { access: 'RW', lspci: 'Commitment Limit=' }),
    },
  );

const bridgeRegisters = [pciXSecondaryStatus, bridgeStatus, splitControl('Upstream', 8), splitControl('Downstream', 12)];

const BRIDGE_ECC_OFFSET = 0x10;

/** A bridge logs errors for each of its buses, behind one set of addresses. */
const bankFields: Record<string, ReturnType<typeof flag>> = {
  secondary: flag('Select Secondary ECC Registers', 0, 'These registers show the secondary bus, not the primary.', { access: 'RW' }),
  otherBank: flag('Error Present in Other ECC Register Bank', 1, 'The other bus has an error logged.'),
};

const errorCorrection = memoized((offset: number) => [
  register(
    'ECC Control and Status',
    { offset, width: 32 },
    {
      ...(offset === BRIDGE_ECC_OFFSET ? bankFields : {}),
      moreCorrectable: flag('Additional Correctable ECC Error', 2, 'A correctable error came after the logged one.', { access: 'RW1C' }),
      moreUncorrectable: flag('Additional Uncorrectable ECC Error', 3, 'An uncorrectable error came after the logged one.', { access: 'RW1C' }),
      phase: field('ECC Error Phase', [6, 4], 'The phase of the transaction that had the error; zero if none is logged.', { access: 'RW1C' }),
      corrected: flag('ECC Error Corrected', 7, 'The logged error was corrected.'),
      syndrome: field('Syndrome', [15, 8], 'Points to the bit that was wrong.', { format: 'hex' }),
      firstCommand: field('Error First Command', [19, 16], 'The bus command of that transaction.', { format: 'hex' }),
      secondCommand: field('Error Second Command', [23, 20], 'Its second command, if it had a 64-bit address.', { format: 'hex' }),
      upperAttributes: field('Error Upper Attributes', [27, 24], 'The top four bits of its attributes.', { format: 'hex' }),
      update: flag('ECC Control Update Enable', 28, 'A write changes the two controls only if it sets this bit too.', { access: 'RW' }),
      noCorrection: flag('Disable Single-Bit-Error Correction', 30, 'Correctable errors count as uncorrectable.', { access: 'RW' }),
      mode: flag('ECC Mode', 31, 'The bus is protected by ECC, not by parity.', { access: 'RW' }),
    },
  ),
  scalar('ECC First Address', { offset: offset + 4, width: 32 }, 'The low half of the address of the transaction with the error.'),
  scalar('ECC Second Address', { offset: offset + 8, width: 32 }, 'The high half of that address.'),
  scalar('ECC Attribute', { offset: offset + 12, width: 32 }, 'The attributes of that transaction.'),
]);

export const pciX: CapabilityDefinition = {
  space: 'standard',
  id: 0x07,
  name: 'PCI-X',
  short: 'PCI-X',
  lspci: ['PCI-X non-bridge device', 'PCI-X bridge device'],
  layout(block, { headerType }) {
    if (headerType === undefined) return [];
    const isBridge = headerType === HeaderLayout.bridge;
    return [...(isBridge ? bridgeRegisters : [pciXCommand, pciXStatus]), ...(block.read(pciXCommand.version) ? errorCorrection(isBridge ? BRIDGE_ECC_OFFSET : 8) : [])];
  },
};
