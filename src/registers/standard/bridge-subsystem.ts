import type { CapabilityDefinition } from '../capability';
import { subsystemIdsAt } from '../headers/shared';

export const bridgeSubsystemIds = subsystemIdsAt(4);

export const bridgeSubsystem: CapabilityDefinition = { space: 'standard', id: 0x0d, name: 'Bridge Subsystem IDs', short: 'Subsys', lspci: ['Subsystem'], layout: [bridgeSubsystemIds] };
