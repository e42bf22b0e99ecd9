/** What each rule implements. docs/findings.md lists them. */
import type { FunctionNode } from '../../pci/tree';
import type { Block } from '../../registers/block';
import type { Field } from '../../registers/table';
import type { OpenMachine } from '../open-machine';

export const SEVERITIES = ['error', 'warning', 'note'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** A field's value, which the view reads and links to; or a fact in words. */
export type Evidence = { node: FunctionNode } & ({ block: Block; field: Field } | { text: string });

export interface Fix {
  /** "Set both ends to 256 bytes". */
  summary: string;
  /** What to type on the real machine: a setpci line, a kernel parameter, a firmware or QEMU setting. */
  copy?: string;
  risk: string;
  /** Console lines that do the same to the emulated copy. A fix without them cannot be tried. */
  commands?: string[];
  /** Why it has no commands, where the input is the cause. */
  obstacle?: string;
}

export interface Fault {
  severity: Severity;
  /** All that are involved. The first is where the fault lies, and with the rule it identifies the finding. */
  nodes: FunctionNode[];
  /** One sentence that stands alone, with addresses. */
  message: string;
  /** What it costs. */
  cost: string;
  evidence: Evidence[];
  /** Best first. Asked for only when they are shown, so they may take time. */
  fixes?: () => Fix[] | Promise<Fix[]>;
  /** Ranks findings of one severity, from 0 to 1. */
  harm?: number;
}

export interface Reporter {
  fault(fault: Fault): void;
  /** The rule applies to this function, or may, but the input leaves the bits that decide it unknown. */
  unanswered(node: FunctionNode): void;
}

export interface Rule {
  id: string;
  /** "Link narrower than both ends support". */
  title: string;
  /** One cause gives one finding: where one of these rules finds a fault at the same first function, this one is silent. */
  yieldsTo?: readonly string[];
  check(open: OpenMachine, report: Reporter): void;
}
