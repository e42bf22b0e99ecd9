import type { CapabilityDefinition } from '../capability';

export const vitalProductData: CapabilityDefinition = { space: 'standard', id: 0x03, name: 'Vital Product Data', short: 'VPD', lspci: ['Vital Product Data'], layout: [] };
