import type { CapabilityDefinition } from '../capability';

export const flitLogging: CapabilityDefinition = { space: 'extended', id: 0x32, name: 'Flit Logging', short: 'Flit log', lspci: ['Flit Logging'], layout: [] };
