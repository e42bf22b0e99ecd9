import type { CapabilityDefinition } from '../capability';

export const hotSwap: CapabilityDefinition = { space: 'standard', id: 0x06, name: 'CompactPCI hot-swap', short: 'Hot swap', lspci: ['CompactPCI hot-swap'], layout: [] };
