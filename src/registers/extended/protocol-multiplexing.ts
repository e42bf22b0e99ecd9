import type { CapabilityDefinition } from '../capability';

export const protocolMultiplexing: CapabilityDefinition = { space: 'extended', id: 0x1a, name: 'Protocol Multiplexing', short: 'PMUX', lspci: ['Protocol Multiplexing'], layout: [] };
