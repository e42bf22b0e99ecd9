import type { CapabilityDefinition } from '../capability';
import { field, indices, register, scalar } from '../table';
import { requesterId } from '../units';

const GUID_DWORDS = 5;

const status = register(
  'Hierarchy ID Status',
  { offset: 0x04, width: 32 },
  {
    sender: field('Message Requester ID', [15, 0], 'The port that sent the last Hierarchy ID message.', { format: requesterId }),
    // No public source settles the order of these four flags, so they stay together.
    flags: field('Hierarchy ID Flags', [31, 28], 'Whether the id is valid, pending, writeable and configurable for virtual functions.', { format: 'hex' }),
  },
);

const data = register(
  'Hierarchy ID Data',
  { offset: 0x08, width: 32 },
  {
    authority: field('System GUID Authority ID', [7, 0], 'The scheme by which the system’s GUID was made.', { format: 'hex' }),
    hierarchy: field('Hierarchy ID', [31, 16], 'The number of its hierarchy in the system, usually the PCI segment.', { format: 'hex' }),
  },
);

const guid = indices(GUID_DWORDS).map((index) =>
  scalar(`Hierarchy ID GUID ${index + 1}`, { offset: 0x0c + 4 * index, width: 32 }, 'Part of the 144 bits that name the system, most significant first.'),
);

export const hierarchyId: CapabilityDefinition = { space: 'extended', id: 0x28, name: 'Hierarchy ID', short: 'Hier. ID', lspci: ['Hierarchy ID'], layout: [status, data, ...guid] };
