import type { CapabilityDefinition } from '../capability';

export const agpBridge: CapabilityDefinition = { space: 'standard', id: 0x0e, name: 'AGP3', short: 'AGP3', lspci: ['AGP3'], layout: [] };
