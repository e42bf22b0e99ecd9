import type { CapabilityDefinition } from '../capability';

export const l1Substates: CapabilityDefinition = { space: 'extended', id: 0x1e, name: 'L1 PM Substates', short: 'L1SS', lspci: ['L1 PM Substates'], layout: [] };
