import type { CapabilityDefinition } from '../capability';

export const multicast: CapabilityDefinition = { space: 'extended', id: 0x12, name: 'Multicast', short: 'Mcast', lspci: ['Multicast'], layout: [] };
