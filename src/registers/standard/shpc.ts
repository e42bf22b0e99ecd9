import type { CapabilityDefinition } from '../capability';

export const shpc: CapabilityDefinition = { space: 'standard', id: 0x0c, name: 'Hot-plug capable', short: 'SHPC', lspci: ['Hot-plug capable'], layout: [] };
