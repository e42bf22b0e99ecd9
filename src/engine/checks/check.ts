/** Runs every rule, and ranks what they find. */
import type { FunctionNode } from '../../pci/tree';
import { cached } from '../open-machine';
import { SEVERITIES, type Fault, type Rule } from './rule';
import { errorRules } from './rules/errors';
import { isolationRules } from './rules/isolation';
import { linkRules } from './rules/links';
import { pathFeatureRules } from './rules/path-features';
import { resourceRules } from './rules/resources';
import { settingRules } from './rules/settings';

export const RULES: readonly Rule[] = [
  ...errorRules,
  ...resourceRules,
  ...linkRules,
  ...settingRules,
  ...pathFeatureRules,
  ...isolationRules,
];

export interface Finding extends Fault {
  /** The same before and after a change. */
  key: string;
  rule: Rule;
}

export interface Checked {
  findings: Finding[];
  unanswered: Map<Rule, Set<FunctionNode>>;
}

/** A function that reads all ones would trip every rule. */
const SILENCES_ALL = 'device-not-responding';

export const check = cached((open): Checked => {
  const found = new Map<string, Finding>();
  const unanswered: Checked['unanswered'] = new Map();
  const keyOf = (rule: string, [first]: FunctionNode[]) => `${rule} ${first!.id}`;
  for (const rule of RULES) {
    rule.check(open, {
      fault(fault) {
        const first = keyOf(rule.id, fault.nodes);
        let key = first;
        for (let count = 2; found.has(key); count++) key = `${first} ${count}`;
        found.set(key, { ...fault, key, rule });
      },
      unanswered: (node) => unanswered.set(rule, (unanswered.get(rule) ?? new Set<FunctionNode>()).add(node)),
    });
  }
  const rank = ({ severity }: Fault) => SEVERITIES.indexOf(severity);
  const isExplained = (finding: Finding) =>
    [SILENCES_ALL, ...(finding.rule.yieldsTo ?? [])].some((id) => {
      const cause = id === finding.rule.id ? undefined : found.get(keyOf(id, finding.nodes));
      return cause !== undefined && (id === SILENCES_ALL || rank(cause) <= rank(finding));
    });
  const findings = [...found.values()].filter((finding) => !isExplained(finding));
  return { findings: findings.sort((a, b) => rank(a) - rank(b) || (b.harm ?? 0.5) - (a.harm ?? 0.5)), unanswered };
});
