import type { CapabilityDefinition } from '../../capability';

export const hyperTransport: CapabilityDefinition = { space: 'standard', id: 0x08, name: 'HyperTransport', short: 'HT', lspci: ['HyperTransport'], layout: [] };
