import type { Block } from '../block';
import type { CapabilityDefinition, ReadText } from '../capability';
import { field, flag, indices, memoized, register, type Table } from '../table';
import { listOf, plusOne, powerOfTwo } from '../units';

const MOST_CHANNELS = 8;
const TABLE_UNIT = 16;

const SCHEMES = [
  'fixed',
  'weighted round robin, 32 phases',
  'weighted round robin, 64 phases',
  'weighted round robin, 128 phases',
  'time-based weighted round robin, 128 phases',
  'weighted round robin, 256 phases',
];
const PRINTED_SCHEMES = ['Fixed', 'WRR32', 'WRR64', 'WRR128', 'TWRR128', 'WRR256'];
const CHANNEL_SCHEME_COUNT = 4;

const schemeFlags = (subject: string, count: number) =>
  Object.fromEntries(
    PRINTED_SCHEMES.slice(0, count).map((lspci, bit) => [`scheme${bit}`, flag(`${subject} Arbitration Capability: ${lspci}`, bit, `Offers this scheme: ${SCHEMES[bit]}.`, { lspci })]),
  );
const schemeChoice = (count: number) => ({ values: SCHEMES.slice(0, count), printed: PRINTED_SCHEMES.slice(0, count), lspci: 'ArbSelect=' });
const tableOffset = (units: bigint) => (units ? `0x${(units * BigInt(TABLE_UNIT)).toString(16)}` : 'none');

const rejectSnoop = flag('Reject Snoop Transactions', 15, 'Refuses packets that lack the No Snoop attribute.', { access: 'HwInit', lspci: 'RejSnoopTrans' });

const portCapability2 = register(
  'Port VC Capability 2',
  { offset: 0x08, width: 32, lspci: 'Arb', filler: [/\?\?[4-7]\+/, /Port\s+Arbitration\s+Table(?:\s+\[[0-9a-f]{1,4}\])?/] },
  { ...schemeFlags('VC', CHANNEL_SCHEME_COUNT), table: field('VC Arbitration Table Offset', [31, 24], 'Where the table that weighs the channels starts in this capability.', { format: tableOffset }) },
);

const portControl = register(
  'Port VC Control',
  { offset: 0x0c, width: 16, access: 'RW', lspci: 'Ctrl' },
  {
    load: flag('Load VC Arbitration Table', 0, 'Writing 1 puts the table into effect.', { readsZero: true }),
    scheme: field('VC Arbitration Select', [3, 1], 'How the low-priority channels share the link.', schemeChoice(CHANNEL_SCHEME_COUNT)),
  },
);

const portStatus = register(
  'Port VC Status',
  { offset: 0x0e, width: 16, lspci: 'Status' },
  { loading: flag('VC Arbitration Table Status', 0, 'The table has changes that are not yet in effect.', { lspci: 'InProgress' }) },
);

/** Inside a channel, a port arbitrates between the ports that feed it; a multi-function device between its functions. */
function channelTables(source: 'Port' | 'Function') {
  const portCapability1 = register(
    'Port VC Capability 1',
    { offset: 0x04, width: 32, lspci: 'Caps' },
    {
      extraChannels: field('Extended VC Count', [2, 0], 'How many channels it has besides VC0.'),
      lowPriority: field('Low Priority Extended VC Count', [6, 4], 'How many of those share the lowest priority with VC0.', { lspci: 'LPEVC=' }),
      clock: field('Reference Clock', [9, 8], 'The length of a slot in time-based arbitration.', { values: ['100 ns'], lspci: 'RefClk=' }),
      entrySize: field(`${source} Arbitration Table Entry Size`, [11, 10], 'Bits for each phase in a channel’s table.', {
        values: powerOfTwo,
        lspci: ['PATEntryBits=', { text: 'PATEntrySize=', printed: 'decimal' }],
      }),
    },
  );

  const portOnly: Record<string, typeof rejectSnoop> = source === 'Port' ? { rejectSnoop } : {};

  const channel = memoized((index) => {
    const [offset, lspci] = [0x10 + 12 * index, `VC${index}`];
    // Channel 0 is always on, with id 0, and starts with every traffic class.
    const access = index === 0 ? 'RO' : 'RW';
    return {
      capability: register(
        `VC${index} Resource Capability`,
        { offset, width: 32, repeated: true, lspci, filler: ['Caps:', 'Arb:', 'Ctrl:', 'Status:'] },
        {
          ...schemeFlags(source, SCHEMES.length),
          ...portOnly,
          timeSlots: field('Maximum Time Slots', [22, 16], 'The most slots that time-based arbitration can give it.', {
            access: 'HwInit',
            values: plusOne,
            lspci: { text: 'MaxTimeSlots=', fixedIn: 9 },
          }),
          table: field(`${source} Arbitration Table Offset`, [31, 24], 'Where the table that weighs its sources starts in this capability.', {
            format: tableOffset,
            printed: 'hex',
            lspci: 'PATOffset=',
          }),
        },
      ),
      control: register(
        `VC${index} Resource Control`,
        { offset: offset + 4, width: 32, access: 'RW', repeated: true, lspci },
        {
          classes: field('TC/VC Map', [7, 0], 'The traffic classes that use this channel.', { reset: index === 0 ? 0xff : 0, format: listOf((bit) => `TC${bit}`), printed: 'hex', lspci: 'TC/VC=' }),
          load: flag(`Load ${source} Arbitration Table`, 16, 'Writing 1 puts the table into effect.', { readsZero: true }),
          scheme: field(`${source} Arbitration Select`, [19, 17], 'How its sources share this channel.', schemeChoice(SCHEMES.length)),
          id: field('VC ID', [26, 24], 'The number by which both ends of the link know it.', { access, lspci: 'ID=' }),
          enable: flag('VC Enable', 31, 'The channel is on.', { access, lspci: 'Enable' }),
        },
      ),
      status: register(
        `VC${index} Resource Status`,
        { offset: offset + 10, width: 16, repeated: true, lspci },
        {
          loading: flag(`${source} Arbitration Table Status`, 0, 'The table has changes that are not yet in effect.', { lspci: { text: 'InProgress', fixedIn: 2 } }),
          negotiating: flag('VC Negotiation Pending', 1, 'The two ends are still setting the channel up or down.', { lspci: { text: 'NegoPending', fixedIn: 2 } }),
        },
      ),
    };
  });

  // The channels come first: under "VC0:" their filler must win over the port's labels, which are the same words.
  function layout(block: Block): Table[] {
    const extra = block.read(portCapability1.extraChannels);
    const channels = indices(extra === undefined ? MOST_CHANNELS : extra + 1).flatMap((index) => Object.values<Table>(channel(index)));
    return [...channels, portCapability1, portCapability2, portControl, portStatus];
  }

  function conclude({ block, text, saw, imply }: ReadText): void {
    const printed = indices(MOST_CHANNELS).filter((index) => saw(channel(index).capability.timeSlots));
    for (const index of printed) {
      // Older releases drop only the top bit.
      const { timeSlots } = channel(index).capability;
      block.learn(timeSlots, block.likely(timeSlots), 0x3fn);
    }
    if (printed.length > 0 && !text.includes('<unreadable>')) imply(portCapability1.extraChannels, printed.at(-1)!);

    const table = /Arbitration\s+Table(?:\s+\[([0-9a-f]{1,4})\])?/.exec(text.split(/VC\d:/)[0]!);
    const units = (parseInt(table?.[1] ?? '', 16) - block.offset) / TABLE_UNIT;
    if (Number.isInteger(units) && units > 0 && units <= 0xff) block.learn(portCapability2.table, units);
    else if (!table && printed.length > 0) imply(portCapability2.table, 0);
  }

  return { layout, conclude };
}

export const virtualChannel: CapabilityDefinition = { space: 'extended', id: 0x02, name: 'Virtual Channel', short: 'VC', lspci: ['Virtual Channel'], ...channelTables('Port') };

export const multiFunctionVirtualChannel: CapabilityDefinition = {
  space: 'extended',
  id: 0x08,
  name: 'Multi-Function Virtual Channel',
  short: 'MFVC',
  lspci: ['Multi-Function Virtual Channel'],
  ...channelTables('Function'),
};

export const virtualChannelWithMfvc: CapabilityDefinition = { ...virtualChannel, id: 0x09, lspci: [] };
