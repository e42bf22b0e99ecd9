import type { CapabilityDefinition } from '../capability';

export const pasid: CapabilityDefinition = { space: 'extended', id: 0x1b, name: 'Process Address Space ID', short: 'PASID', lspci: ['Process Address Space ID'], layout: [] };
