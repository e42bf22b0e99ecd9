import type { CapabilityDefinition } from '../capability';

export const nullCapability: CapabilityDefinition = { space: 'standard', id: 0x00, name: 'Null', short: 'Null', lspci: ['Null'], layout: [] };
