/** Findings as the page shows them. */
import { InputError } from '../../pci/problems';
import { lspciName, showValue } from '../../registers/decode';
import { isPlainFlag } from '../../registers/table';
import { referenceTo, type Reference } from '../naming';
import type { OpenMachine } from '../open-machine';
import type { FieldHit } from '../views/field-search';
import { check } from './check';
import type { Evidence, Severity } from './rule';
import { verify } from './verify';

export interface FindingRow {
  key: string;
  rule: string;
  title: string;
  severity: Severity;
  message: string;
  /** The function at fault. */
  id: string;
}

export function list(open: OpenMachine) {
  const { findings, unanswered } = check(open);
  return {
    findings: findings.map(({ key, rule, severity, message, nodes }): FindingRow => ({
      key,
      rule: rule.id,
      title: rule.title,
      severity,
      message,
      id: nodes[0]!.id,
    })),
    unanswered: [...unanswered].map(([{ id, title }, nodes]) => ({ rule: id, title, count: nodes.size })),
  };
}

export function evidenceText(evidence: Evidence): string {
  if ('text' in evidence) return evidence.text;
  const { block, field } = evidence;
  const value = block.readWide(field);
  const name = lspciName(field) ?? field.name;
  if (value === undefined) return `${name} unknown`;
  return isPlainFlag(field) ? `${name}${value ? '+' : '-'}` : `${name} ${showValue(field, value)}`;
}

const MOST_EVIDENCE = 40;

export async function details(open: OpenMachine, key: string) {
  const finding = check(open).findings.find((each) => each.key === key);
  if (!finding) return undefined;
  const evidence = finding.evidence
    .slice(0, MOST_EVIDENCE)
    .map((each): Reference & { text: string; field?: FieldHit } => {
      const text = evidenceText(each);
      const field =
        'field' in each
          ? { section: each.block.offset, register: each.field.register.name, name: each.field.name, text }
          : undefined;
      return { ...referenceTo(open, each.node), text, field };
    });
  return { cost: finding.cost, evidence, fixes: (await finding.fixes?.()) ?? [] };
}

export async function verifyFix(open: OpenMachine, key: string, index: number) {
  const finding = check(open).findings.find((each) => each.key === key);
  const fix = (await finding?.fixes?.())?.[index];
  if (!fix) throw new InputError('This finding is no longer there.');
  return verify(open, finding!, fix);
}
