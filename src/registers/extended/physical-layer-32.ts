import type { CapabilityDefinition } from '../capability';

export const physicalLayer32: CapabilityDefinition = { space: 'extended', id: 0x2a, name: 'Physical Layer 32.0 GT/s', short: '32 GT/s', lspci: ['Physical Layer 32.0 GT/s'], layout: [] };
