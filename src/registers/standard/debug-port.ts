import type { CapabilityDefinition } from '../capability';

export const debugPort: CapabilityDefinition = { space: 'standard', id: 0x0a, name: 'Debug port', short: 'Debug', lspci: ['Debug port'], layout: [] };
