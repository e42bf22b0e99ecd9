import type { CapabilityDefinition } from '../capability';

export const enhancedAllocation: CapabilityDefinition = { space: 'standard', id: 0x14, name: 'Enhanced Allocation', short: 'EA', lspci: ['Enhanced Allocation'], layout: [] };
