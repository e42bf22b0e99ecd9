import type { CapabilityDefinition } from '../capability';

export const alternateProtocol: CapabilityDefinition = { space: 'extended', id: 0x2b, name: 'Alternate Protocol', short: 'Alt. prot.', lspci: ['Alternate Protocol'], layout: [] };
