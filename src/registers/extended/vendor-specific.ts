import type { CapabilityDefinition } from '../capability';

export const extendedVendorSpecific: CapabilityDefinition = { space: 'extended', id: 0x0b, name: 'Vendor Specific Information', short: 'Vendor', lspci: ['Vendor Specific Information'], layout: [] };
