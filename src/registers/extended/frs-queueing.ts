import type { CapabilityDefinition } from '../capability';

export const frsQueueing: CapabilityDefinition = { space: 'extended', id: 0x21, name: 'FRS Queueing', short: 'FRS', lspci: ['FRS Queueing'], layout: [] };
