import type { CapabilityDefinition } from '../capability';

export const slotId: CapabilityDefinition = { space: 'standard', id: 0x04, name: 'Slot ID', short: 'Slot ID', lspci: ['Slot ID'], layout: [] };
