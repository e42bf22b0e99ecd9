import type { CapabilityDefinition } from '../capability';

export const agp: CapabilityDefinition = { space: 'standard', id: 0x02, name: 'AGP', short: 'AGP', lspci: ['AGP'], layout: [] };
