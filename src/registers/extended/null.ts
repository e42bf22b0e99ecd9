import type { CapabilityDefinition } from '../capability';

export const extendedNull: CapabilityDefinition = { space: 'extended', id: 0x00, name: 'Null', short: 'Null', lspci: ['Null'], layout: [] };
