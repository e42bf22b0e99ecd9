import type { CapabilityDefinition } from '../capability';

export const dynamicPower: CapabilityDefinition = { space: 'extended', id: 0x16, name: 'Dynamic Power Allocation', short: 'DPA', lspci: ['Dynamic Power Allocation'], layout: [] };
