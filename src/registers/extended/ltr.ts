import type { CapabilityDefinition } from '../capability';

export const ltr: CapabilityDefinition = { space: 'extended', id: 0x18, name: 'Latency Tolerance Reporting', short: 'LTR', lspci: ['Latency Tolerance Reporting'], layout: [] };
