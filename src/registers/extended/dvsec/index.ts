import type { CapabilityDefinition } from '../../capability';

export const dvsec: CapabilityDefinition = { space: 'extended', id: 0x23, name: 'Designated Vendor-Specific', short: 'DVSEC', lspci: ['Designated Vendor-Specific'], layout: [] };
