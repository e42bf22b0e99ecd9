import type { CapabilityDefinition } from '../capability';

export const rcrbHeader: CapabilityDefinition = { space: 'extended', id: 0x0a, name: 'Root Complex Register Block', short: 'RCRB', lspci: ['Root Complex Register Block'], layout: [] };
