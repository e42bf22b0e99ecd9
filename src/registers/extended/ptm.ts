import type { CapabilityDefinition } from '../capability';

export const ptm: CapabilityDefinition = { space: 'extended', id: 0x1f, name: 'Precision Time Measurement', short: 'PTM', lspci: ['Precision Time Measurement'], layout: [] };
