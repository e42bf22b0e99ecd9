import type { Rule } from '../../rule';

export const errorRules: readonly Rule[] = [];
