import type { Rule } from '../../rule';

export const linkRules: readonly Rule[] = [];
