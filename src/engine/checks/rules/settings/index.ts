import type { Rule } from '../../rule';
import { aspmLatency, aspmMismatch } from './aspm';
import { commonClockMismatch } from './common-clock';
import { l1ssMismatch } from './l1-substates';
import { mpsBelowCapability, mpsMismatch } from './payload';

export const settingRules: readonly Rule[] = [
  mpsMismatch,
  mpsBelowCapability,
  commonClockMismatch,
  aspmMismatch,
  aspmLatency,
  l1ssMismatch,
];
