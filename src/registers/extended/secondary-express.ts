import type { CapabilityDefinition } from '../capability';

export const secondaryExpress: CapabilityDefinition = { space: 'extended', id: 0x19, name: 'Secondary PCI Express', short: 'PCIe 2', lspci: ['Secondary PCI Express'], layout: [] };
