import type { CapabilityDefinition } from '../capability';

export const pri: CapabilityDefinition = { space: 'extended', id: 0x13, name: 'Page Request Interface', short: 'PRI', lspci: ['Page Request Interface'], layout: [] };
