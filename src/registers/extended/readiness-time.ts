import type { CapabilityDefinition } from '../capability';

export const readinessTime: CapabilityDefinition = { space: 'extended', id: 0x22, name: 'Readiness Time Reporting', short: 'RTR', lspci: ['Readiness Time Reporting'], layout: [] };
