import type { CapabilityDefinition } from '../capability';

export const pciX: CapabilityDefinition = { space: 'standard', id: 0x07, name: 'PCI-X', short: 'PCI-X', lspci: ['PCI-X'], layout: [] };
