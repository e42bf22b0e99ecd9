import type { CapabilityDefinition } from '../capability';

export const doe: CapabilityDefinition = { space: 'extended', id: 0x2e, name: 'Data Object Exchange', short: 'DOE', lspci: ['Data Object Exchange'], layout: [] };
