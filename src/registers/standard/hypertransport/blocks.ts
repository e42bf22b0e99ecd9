/** The HyperTransport capabilities that are not a link interface. */
import type { Block } from '../../block';
import { field, flag, indices, memoized, register, scalar, type Table } from '../../table';
import { BlockType, blockType, COMMAND, revisionNumber } from './type';

const writable = (name: string, offset: number, width: 8 | 16 | 32 | 64, meaning: string) => scalar(name, { offset, width, access: 'RW' }, meaning);
const plainCommand = register('Command', COMMAND, { blockType });

const msiCommand = register('Command', COMMAND, {
  enable: flag('Enable', 0, 'Turns MSI writes into HyperTransport interrupts; without it they are lost.', { access: 'RW', lspci: 'Enable' }),
  fixed: flag('Fixed', 1, 'The address that it watches is always 0xfee00000.', { lspci: 'Fixed' }),
  blockType,
});

const msiAddress = register(
  'MSI Mapping Address',
  { offset: 4, width: 64, access: 'RW' },
  { address: field('Address', [63, 20], 'Writes to the 1 MiB from here are interrupts.', { format: 'address', lspci: 'Mapping Address Base:' }) },
);

const mappingCommand = register('Command', COMMAND, {
  dmaWindows: field('Number of DMA Mappings', [3, 0], 'How many windows translate upstream addresses.'),
  ioSize: field('I/O Size', [8, 4], 'Sets how many bits of an I/O address pass downstream.', { access: 'RW' }),
  mapType: field('Map Type', [10, 9], 'Which layout the windows have.', { values: ['40-bit', '64-bit'] }),
  blockType,
});

const secondaryWindow = (kind: string, offset: number) =>
  register(
    `Secondary Bus ${kind} Window`,
    { offset, width: 32, access: 'RW' },
    {
      base: field('Window Base', [19, 0], 'Bits 39:20 of the address that the window has on the secondary bus.', { format: 'hex' }),
      compatibility: flag('Compat', 28, 'Its requests go to the legacy bridge.'),
      noncoherent: flag('NonCoherent', 29, 'Its requests skip cache snooping.'),
      isochronous: flag('Isochronous', 30, 'Its requests are isochronous.'),
      enable: flag('Enable', 31, 'The window translates.'),
    },
  );

const dmaWindow = memoized((index: number) =>
  register(
    `DMA Window ${index}`,
    { offset: 12 + 8 * index, width: 64, access: 'RW' },
    {
      primaryBase: field('Primary Base', [15, 0], 'Bits 39:24 of the address that it translates to.', { format: 'hex' }),
      control: field('Window Control', [31, 28], 'Enable, isochronous, noncoherent and compat, from the top bit down.', { format: 'hex' }),
      secondaryLimit: field('Secondary Limit', [47, 32], 'Bits 39:24 of the last address that it translates.', { format: 'hex' }),
      secondaryBase: field('Secondary Base', [63, 48], 'Bits 39:24 of the first.', { format: 'hex' }),
    },
  ),
);

const narrowWindows = memoized(() => [secondaryWindow('Non-Prefetchable', 4), secondaryWindow('Prefetchable', 8)]);
const wideWindows = memoized(() => [writable('Index', 4, 32, 'Which window register appears in Data.'), writable('Data', 8, 64, 'A window on that register.')]);

const retryLink = (link: number): Table[] => [
  register(
    `Retry Control ${link}`,
    { offset: 4 + 2 * link, width: 8, access: 'RW' },
    {
      enable: flag('Link Retry Enable', 0, 'Bad packets are sent again, from the next warm reset.', { access: 'RWS' }),
      forceError: flag('Force Single Error', 1, 'Sends one bad CRC on purpose.'),
      rolloverNonfatal: flag('Rollover Nonfatal Enable', 2, 'An overflow of the count raises the nonfatal interrupt.'),
      forceStomp: flag('Force Single Stomp', 3, 'Cancels one packet on purpose.'),
      retryNonfatal: flag('Retry Nonfatal Enable', 4, 'A retry raises the nonfatal interrupt.'),
      retryFatal: flag('Retry Fatal Enable', 5, 'A retry raises the fatal interrupt.'),
      attempts: field('Allowed Attempts', [7, 6], 'Sets how often it retries before it gives up.'),
    },
  ),
  register(
    `Retry Status ${link}`,
    { offset: 5 + 2 * link, width: 8, access: 'RW1CS' },
    { sent: flag('Retry Sent', 0, 'The link has retried.'), rollover: flag('Count Rollover', 1, 'The count has overflowed.'), stomp: flag('Stomp Received', 2, 'A cancelled packet arrived.') },
  ),
  scalar(`Retry Count ${link}`, { offset: 8 + 2 * link, width: 16, access: 'RWS', format: 'decimal' }, 'How often the link has retried.'),
];

const FIXED_LAYOUTS: Readonly<Record<number, () => Table[]>> = {
  [BlockType.switch]: () => [
    register(
      'Command',
      { ...COMMAND, access: 'RW' },
      {
        error: flag('VIB Error', 7, 'The switch’s virtual internal bus had an error.', { access: 'RW1C' }),
        flood: flag('VIB Flood', 8, 'Such an error floods the links with sync packets.'),
        fatal: flag('VIB Fatal', 9, 'Such an error raises the fatal interrupt.'),
        nonfatal: flag('VIB Nonfatal', 10, 'Such an error raises the nonfatal interrupt.'),
        blockType,
      },
    ),
    scalar('Partition Mask', { offset: 4, width: 32 }, 'One bit for each port in its partition.'),
    register(
      'Switch Info',
      { offset: 8, width: 32, access: 'RW' },
      {
        defaultPort: field('Default Port', [4, 0], 'Where requests go that no range claims.'),
        decode: flag('Enable Decode', 5, 'The port’s address ranges count.'),
        coldReset: flag('Cold Reset', 6, 'A reset of the port is cold.'),
        counter: field('Performance Counter Index', [11, 8], 'Which counter appears in Performance Counter Data.'),
        hotPlug: flag('Hot Plug', 18, 'The port supports hot-plug.', { access: 'RO' }),
        hide: flag('Hide Port', 19, 'The port is hidden from enumeration.'),
      },
    ),
    scalar('Performance Counter Data', { offset: 12, width: 32, format: 'decimal' }, 'The selected counter.'),
    writable('Base/Limit Range Data', 16, 32, 'A window on the selected address range.'),
    writable('Secondary Base Data', 20, 32, 'A window on the selected translated base.'),
  ],
  [BlockType.interrupts]: () => [
    register('Command', COMMAND, { index: field('Index', [7, 0], 'Which interrupt register appears in Data.', { access: 'RW', format: 'hex' }), blockType }),
    writable('Data', 4, 32, 'A window on that register.'),
  ],
  [BlockType.revision]: () => [
    register('Command', COMMAND, { revision: field('Revision ID', [7, 0], 'The revision of HyperTransport that it follows.', { values: revisionNumber, lspci: '{}' }), blockType }),
  ],
  [BlockType.clumping]: () => [
    plainCommand,
    scalar('Clumping Support', { offset: 4, width: 32 }, 'One bit for each unit id that can join the one before it, to share its tags.'),
    writable('Clumping Enable', 8, 32, 'One bit for each unit id that has.'),
  ],
  [BlockType.extendedConfiguration]: () => [
    plainCommand,
    register(
      'Configuration Address',
      { offset: 4, width: 32, access: 'RW' },
      {
        offset: field('Register', [11, 2], 'The offset to reach.', { format: 'address' }),
        function: field('Function', [14, 12], 'The function to reach.'),
        device: field('Device', [19, 15], 'Its device number.', { format: 'hex' }),
        bus: field('Bus Number', [27, 20], 'Its bus number.', { format: 'hex' }),
        type: flag('Access Type', 28, 'The kind of configuration request to make.', { values: ['type 0', 'type 1'] }),
      },
    ),
    writable('Configuration Data', 8, 32, 'A window on that register.'),
  ],
  [BlockType.directRoute]: () => [
    register('Command', COMMAND, {
      spaces: field('Number of DirectRoute Spaces', [3, 0], 'How many ranges it can send straight to a peer.'),
      index: field('Index', [8, 4], 'Which range register appears in Data.', { access: 'RW' }),
      blockType,
    }),
    writable('Enable Vector', 4, 32, 'One bit for each unit id whose direct requests it takes.'),
    writable('Data', 8, 32, 'A window on the selected range register.'),
  ],
  [BlockType.vcSet]: () => [
    plainCommand,
    scalar('VCSets Supported', { offset: 4, width: 8 }, 'One bit for each optional set of virtual channels that it has.'),
    writable('Link 1 VCSets Enabled', 5, 8, 'The sets in use on link 1.'),
    writable('Link 0 VCSets Enabled', 6, 8, 'The sets in use on link 0.'),
    writable('Stream Bucket Depth', 8, 8, 'The longest burst of streaming traffic.'),
    writable('Stream Interval', 9, 8, 'Sets the rate of streaming traffic.'),
    scalar('Streaming VCs Supported', { offset: 10, width: 8, values: ['1', '4', '16'] }, 'How many streaming channels it has.'),
    writable('Non-FC Bucket Depth', 12, 8, 'The longest burst of traffic without flow control.'),
    writable('Non-FC Bucket Interval', 13, 8, 'Sets the rate of that traffic.'),
  ],
  [BlockType.retry]: () => [plainCommand, ...retryLink(0), ...retryLink(1)],
};

const fixedLayout = memoized((type: number) => FIXED_LAYOUTS[type]?.() ?? [plainCommand]);

export function blockLayout(block: Block, type: number): Table[] {
  if (type === BlockType.msiMapping) return block.isSet(msiCommand.fixed) ? [msiCommand] : [msiCommand, msiAddress];
  if (type !== BlockType.addressMapping) return fixedLayout(type);
  const mapType = block.read(mappingCommand.mapType);
  if (mapType === 0) return [mappingCommand, ...narrowWindows(), ...indices(block.read(mappingCommand.dmaWindows) ?? 0).map((index) => dmaWindow(index))];
  return [mappingCommand, ...(mapType === 1 ? wideWindows() : [])];
}
