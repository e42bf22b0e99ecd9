import type { CapabilityDefinition } from '../capability';

export const npem: CapabilityDefinition = { space: 'extended', id: 0x29, name: 'Native PCIe Enclosure Management', short: 'NPEM', lspci: ['Native PCIe Enclosure Management'], layout: [] };
