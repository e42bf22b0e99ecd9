import type { CapabilityDefinition } from '../capability';
import { field, flag, register, scalar } from '../table';
import { listOf } from '../units';

const capabilities = register(
  'Alternate Protocol Capabilities',
  { offset: 0x04, width: 32, access: 'HwInit' },
  {
    count: field('Alternate Protocol Count', [7, 0], 'How many protocols, such as CXL, it can offer while the link trains.'),
    selective: flag('Alternate Protocol Selective Enable Supported', 8, 'They can be switched on one by one.'),
  },
);

const control = register(
  'Alternate Protocol Control',
  { offset: 0x08, width: 32, access: 'RW' },
  {
    index: field('Alternate Protocol Index Select', [7, 0], 'The protocol that the data registers describe.'),
    enable: flag('Alternate Protocol Negotiation Global Enable', 8, 'May offer other protocols at all.'),
  },
);

const firstData = register(
  'Alternate Protocol Data 1',
  { offset: 0x0c, width: 32 },
  {
    usage: field('Alternate Protocol Usage Information', [2, 0], 'The usage mode of the training sets that offer it.'),
    details: field('Alternate Protocol Details', [15, 5], 'Defined by the protocol.', { format: 'hex' }),
    vendor: field('Alternate Protocol Vendor ID', [31, 16], 'Who defines the protocol.', { format: 'hex' }),
  },
);

const secondData = register(
  'Alternate Protocol Data 2',
  { offset: 0x10, width: 32 },
  { information: field('Modified TS Information 2', [23, 0], 'More of what it sends to offer the protocol.', { format: 'hex' }) },
);

const enableMask = scalar(
  'Alternate Protocol Selective Enable Mask',
  { offset: 0x14, width: 32, access: 'RWS', reset: 1, format: listOf() },
  'The protocols that it may offer, by index; 0 is PCI Express.',
);

export const alternateProtocol: CapabilityDefinition = {
  space: 'extended',
  id: 0x2b,
  name: 'Alternate Protocol',
  short: 'Alt. prot.',
  lspci: ['Alternate Protocol'],
  layout: (block) => [capabilities, control, firstData, secondData, ...(block.isSet(capabilities.selective) === false ? [] : [enableMask])],
};
