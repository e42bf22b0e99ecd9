import type { Rule } from '../../rule';

export const pathFeatureRules: readonly Rule[] = [];
