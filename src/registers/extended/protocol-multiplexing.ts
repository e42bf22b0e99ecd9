import type { CapabilityDefinition } from '../capability';
import { field, flag, indices, memoized, register } from '../table';
import { linkSpeed, listOf } from '../units';

const CHANNELS = 4;

const capabilities = register(
  'PMUX Capability',
  { offset: 0x04, width: 32 },
  {
    protocols: field('PMUX Protocol Array Size', [5, 0], 'How many other protocols it can carry.'),
    speeds: field('PMUX Supported Link Speeds', [15, 8], 'The speeds at which it can carry them.', { format: listOf((bit) => linkSpeed(bit + 1) ?? 'reserved') }),
  },
);

const channelRegisters = memoized((channel: number) => [
  register(
    `PMUX Control, Channel ${channel}`,
    { offset: 0x08 + channel, width: 8, access: 'RW' },
    { assignment: field(`PMUX Channel ${channel} Assignment`, [5, 0], 'The entry of the protocol array that the channel carries.', { values: (entry) => (entry ? `entry ${entry}` : 'none') }) },
  ),
  register(
    `PMUX Status, Channel ${channel}`,
    { offset: 0x0c + channel, width: 8 },
    {
      speed: flag(`PMUX Channel ${channel} Disabled: Link Speed`, 0, 'The link’s speed does not suit the protocol.'),
      width: flag(`PMUX Channel ${channel} Disabled: Link Width`, 1, 'The link’s width does not suit the protocol.'),
      other: flag(`PMUX Channel ${channel} Disabled: Protocol Specific`, 2, 'The protocol has a reason of its own to be off.'),
    },
  ),
]);

const protocolEntry = memoized((index: number) =>
  register(
    `PMUX Protocol Array Entry ${index + 1}`,
    { offset: 0x10 + 4 * index, width: 32, repeated: true },
    {
      protocol: field('Protocol ID', [15, 0], 'The protocol, as its authority numbers it.', { format: 'hex' }),
      authority: field('Authority ID', [31, 16], 'The vendor id of whoever defines it.', { format: 'hex' }),
    },
  ),
);

export const protocolMultiplexing: CapabilityDefinition = {
  space: 'extended',
  id: 0x1a,
  name: 'Protocol Multiplexing',
  short: 'PMUX',
  lspci: ['Protocol Multiplexing'],
  layout: (block) => [capabilities, ...indices(CHANNELS).flatMap((channel) => channelRegisters(channel)), ...indices(block.read(capabilities.protocols) ?? 0).map((index) => protocolEntry(index))],
};
