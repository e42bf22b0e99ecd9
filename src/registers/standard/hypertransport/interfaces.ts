/** The two ends of a chain: a device's primary interface, and a host's secondary one. */
import type { Block } from '../../block';
import { field, flag, memoized, register, scalar, type Notation, type Table } from '../../table';
import { linkClock, linkSetUp } from './link';
import { COMMAND, interfaceType, revisionNumber } from './type';

/** Revision 1.02 added everything after the revision register. */
const REVISION_1_02 = 0x22;

const commandOptions = { ...COMMAND, access: 'RW', lspci: 'Command', filler: [/!!!\s+Possibly\s+incomplete\s+decoding/] } as const;
const dropOnUninitialized = flag('Drop on Uninitialized Link', 12, 'Packets for a link that is not up are dropped, not held.', { lspci: 'DUL' });
const revisionAt = (offset: number) => scalar('Revision ID', { offset, width: 8, values: revisionNumber, lspci: 'Revision ID:' }, 'The revision of HyperTransport that it follows.');

const featureFields = {
  isochronous: flag('Isochronous Flow Control Mode', 0, 'Can give isochronous traffic buffers of its own.', { lspci: 'IsocFC' }),
  stop: flag('LDTSTOP#', 1, 'Its links can be stopped to save power or change speed.', { lspci: 'LDTSTOP' }),
  crcTest: flag('CRC Test Mode', 2, 'Supports the CRC test.', { lspci: 'CRCTM' }),
  extendedControl: flag('Extended CTL Time Required', 3, 'Needs CTL held for longer when a link restarts.', { lspci: 'ECTLT' }),
  addressing64: flag('64-bit Addressing', 4, 'Supports addresses of more than 40 bits.', { lspci: '64bA' }),
  noReordering: flag('UnitID Reorder Disable', 5, 'Keeps order between packets of different units.', { access: 'RW', lspci: 'UIDRD' }),
};

const raises = (error: string, result: 'Flood' | 'Fatal' | 'Nonfatal', bit: number, lspci: string) =>
  flag(`${error} Error ${result} Enable`, bit, `Such an error ${result === 'Flood' ? 'floods the chain with sync packets' : `raises the ${result.toLowerCase()} interrupt`}.`, { lspci });

const errorsAndWindow = (offset: number): Table[] => [
  scalar('Enumeration Scratchpad', { offset, width: 16, access: 'RWS' }, 'Notes that firmware keeps across a warm reset.'),
  register(
    'Error Handling',
    { offset: offset + 2, width: 16, access: 'RW', lspci: 'Error Handling' },
    {
      protocolFlood: raises('Protocol', 'Flood', 0, 'PFlE'),
      overflowFlood: raises('Overflow', 'Flood', 1, 'OFlE'),
      protocolFatal: raises('Protocol', 'Fatal', 2, 'PFE'),
      overflowFatal: raises('Overflow', 'Fatal', 3, 'OFE'),
      endOfChainFatal: raises('End of Chain', 'Fatal', 4, 'EOCFE'),
      responseFatal: raises('Response', 'Fatal', 5, 'RFE'),
      crcFatal: raises('CRC', 'Fatal', 6, 'CRCFE'),
      systemFatal: raises('System', 'Fatal', 7, 'SERRFE'),
      chainFail: flag('Chain Fail', 8, 'A sync flood has taken the chain down.', { access: 'RO', lspci: 'CF' }),
      responseError: flag('Response Error', 9, 'It received a response that it could not match or use.', { access: 'RW1CS', lspci: 'RE' }),
      protocolNonfatal: raises('Protocol', 'Nonfatal', 10, 'PNFE'),
      overflowNonfatal: raises('Overflow', 'Nonfatal', 11, 'ONFE'),
      endOfChainNonfatal: raises('End of Chain', 'Nonfatal', 12, 'EOCNFE'),
      responseNonfatal: raises('Response', 'Nonfatal', 13, 'RNFE'),
      crcNonfatal: raises('CRC', 'Nonfatal', 14, 'CRCNFE'),
      systemNonfatal: raises('System', 'Nonfatal', 15, 'SERRNFE'),
    },
  ),
  register(
    'Memory Window Upper Bits',
    { offset: offset + 4, width: 16, access: 'RW', lspci: 'Prefetchable memory behind bridge Upper' },
    {
      base: field('Memory Base Upper', [7, 0], 'Bits 39:32 of where a bridge’s memory window starts.', { format: 'hex', lspci: '{}-' }),
      limit: field('Memory Limit Upper', [15, 8], 'Bits 39:32 of where it ends.', { format: 'hex', lspci: '{}' }),
    },
  ),
];

const primary = memoized(() => {
  const revision = revisionAt(0x0c);
  const command = register('Command', commandOptions, {
    baseUnit: field('Base UnitID', [4, 0], 'Its first unit id, which is also its device number.', { lspci: 'BaseUnitID=' }),
    units: field('Unit Count', [9, 5], 'How many unit ids it takes.', { access: 'RO', lspci: 'UnitCnt=' }),
    masterHost: flag('Master Host', 10, 'Which of its links leads to the host.', { access: 'RO', lspci: 'MastHost' }),
    direction: flag('Default Direction', 11, 'Its requests go away from the master host.', { lspci: 'DefDir' }),
    dropOnUninitialized,
    interfaceType,
  });
  const features = register('Feature Capability', { offset: 0x10, width: 8, lspci: 'Feature Capability' }, featureFields);
  const bus = scalar('Bus Number', { offset: 0x1a, width: 8, lspci: 'Bus Number:' }, 'The bus that its chain is numbered as.');
  return { revision, always: [command, ...linkSetUp(' 0', 4), ...linkSetUp(' 1', 8), revision], later: [...linkClock(' 0', 0x0d), features, ...linkClock(' 1', 0x11), ...errorsAndWindow(0x14), bus] };
});

/** Releases before 3.9 drop bit 1 of the number, so only a one there is certain. */
const printedDeviceNumber: Notation = { pattern: String.raw`\d{1,2}\b`, parse: (text) => ({ value: BigInt(text), known: 0x1dn | (BigInt(text) & 2n) }) };

const secondary = memoized(() => {
  const revision = revisionAt(8);
  const command = register('Command', commandOptions, {
    warmReset: flag('Warm Reset', 0, 'A reset of the chain is warm, not cold.', { reset: 1, lspci: 'WarmRst' }),
    doubleEnded: flag('Double-Ended', 1, 'Another host is at the far end of the chain.', { lspci: 'DblEnd' }),
    device: field('Device Number', [6, 2], 'The device number at which the other host sees it.', { printed: printedDeviceNumber, lspci: 'DevNum=' }),
    chainSide: flag('Chain Side', 7, 'This read came from the chain, not from its own host.', { access: 'RO', lspci: 'ChainSide' }),
    hostHide: flag('Host Hide', 8, 'Its configuration space is hidden from the chain.', { lspci: 'HostHide' }),
    actAsSlave: flag('Act as Slave', 10, 'It acts as a device towards the other host.', { lspci: 'Slave' }),
    endOfChainError: flag('Host Inbound End of Chain Error', 11, 'A packet from the other host found no target.', { access: 'RW1CS', lspci: '<EOCErr' }),
    dropOnUninitialized,
    interfaceType,
  });
  const features = register(
    'Feature Capability',
    { offset: 0x0c, width: 16, lspci: 'Feature Capability' },
    {
      ...featureFields,
      extendedRegisters: flag('Extended Register Set', 8, 'Has the scratchpad, error handling and upper memory registers.', { lspci: 'ExtRS' }),
      upstreamConfiguration: flag('Upstream Configuration Enable', 9, 'Takes configuration requests from devices.', { access: 'RW', lspci: 'UCnfE' }),
    },
  );
  return { revision, features, always: [command, ...linkSetUp('', 4), revision], later: [...linkClock('', 9), features], extended: errorsAndWindow(0x10) };
});

const isEarly = (block: Block, revision: Table<'value'>) => (block.read(revision.value) ?? REVISION_1_02) < REVISION_1_02;

export function primaryLayout(block: Block): Table[] {
  const { revision, always, later } = primary();
  return isEarly(block, revision) ? always : [...always, ...later];
}

export function secondaryLayout(block: Block): Table[] {
  const { revision, features, always, later, extended } = secondary();
  return isEarly(block, revision) ? always : [...always, ...later, ...(block.isSet(features.extendedRegisters) === false ? [] : extended)];
}
