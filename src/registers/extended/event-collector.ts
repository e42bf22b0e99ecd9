import type { CapabilityDefinition } from '../capability';

export const eventCollector: CapabilityDefinition = { space: 'extended', id: 0x07, name: 'Root Complex Event Collector', short: 'RCEC', lspci: ['Root Complex Event Collector'], layout: [] };
