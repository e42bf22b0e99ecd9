import type { CapabilityDefinition } from '../capability';

export const powerBudgeting: CapabilityDefinition = { space: 'extended', id: 0x04, name: 'Power Budgeting', short: 'Budget', lspci: ['Power Budgeting'], layout: [] };
