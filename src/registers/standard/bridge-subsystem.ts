import type { CapabilityDefinition } from '../capability';

export const bridgeSubsystem: CapabilityDefinition = { space: 'standard', id: 0x0d, name: 'Subsystem', short: 'Subsys', lspci: ['Subsystem'], layout: [] };
