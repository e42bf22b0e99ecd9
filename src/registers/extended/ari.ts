import type { CapabilityDefinition } from '../capability';

export const ari: CapabilityDefinition = { space: 'extended', id: 0x0e, name: 'Alternative Routing-ID Interpretation', short: 'ARI', lspci: ['Alternative Routing-ID Interpretation'], layout: [] };
