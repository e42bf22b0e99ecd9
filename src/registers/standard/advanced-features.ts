import type { CapabilityDefinition } from '../capability';

export const advancedFeatures: CapabilityDefinition = { space: 'standard', id: 0x13, name: 'PCI Advanced Features', short: 'AF', lspci: ['PCI Advanced Features'], layout: [] };
