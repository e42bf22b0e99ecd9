import type { Rule } from '../../rule';

export const settingRules: readonly Rule[] = [];
