import type { Rule } from '../../rule';
import { aerCorrectable, aerUncorrectable } from './aer';
import { capabilityChainBroken, deviceNotResponding, dpcTriggered } from './unreachable';

export const errorRules: readonly Rule[] = [
  deviceNotResponding,
  dpcTriggered,
  aerUncorrectable,
  aerCorrectable,
  capabilityChainBroken,
];
