import type { CapabilityDefinition } from '../capability';

export const sata: CapabilityDefinition = { space: 'standard', id: 0x12, name: 'SATA HBA', short: 'SATA', lspci: ['SATA HBA'], layout: [] };
