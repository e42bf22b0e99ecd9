import type { CapabilityDefinition } from '../capability';

export const tph: CapabilityDefinition = { space: 'extended', id: 0x17, name: 'Transaction Processing Hints', short: 'TPH', lspci: ['Transaction Processing Hints'], layout: [] };
