import type { CapabilityDefinition } from '../capability';

export const dpc: CapabilityDefinition = { space: 'extended', id: 0x1d, name: 'Downstream Port Containment', short: 'DPC', lspci: ['Downstream Port Containment'], layout: [] };
