/** Errors that Advanced Error Reporting has latched, or that a log reports. */
import { groupBy } from '../../../../pci/grouping';
import { counted } from '../../../../pci/numbers';
import { ancestorsOf, type FunctionNode } from '../../../../pci/tree';
import type { Block } from '../../../../registers/block';
import { aer } from '../../../../registers/extended/aer';
import {
  correctableMask,
  correctableStatus,
  uncorrectableMask,
  uncorrectableSeverity,
  uncorrectableStatus,
} from '../../../../registers/extended/aer/errors';
import { dpc, dpcStatus } from '../../../../registers/extended/dpc';
import { capabilitiesOf, capabilityBlock } from '../../../../registers/function-capabilities';
import type { Field, Table } from '../../../../registers/table';
import { setpciLine } from '../../../console/setpci/line';
import { isPort } from '../../../link-ends';
import type { OpenMachine } from '../../../open-machine';
import { SEVERITIES, type Evidence, type Fix, type Reporter, type Rule, type Severity } from '../../rule';
import { named } from '../resources/wording';

interface Sighting {
  node: FunctionNode;
  severity: Severity;
  errors: string[];
  evidence: Evidence;
  /** The status bit that holds it, if it is not from a log. */
  latched?: { block: Block; field: Field };
}

interface Family<Key extends string> {
  status: Table<Key>;
  mask: Table<Key>;
  isCorrectable: boolean;
  /** Scanning for devices sets these on healthy machines. */
  leftByProbing: Key[];
  severityOf(key: Key, block: Block, node: FunctionNode): Severity;
  cost: string;
}

function sightingsOf<Key extends string>(node: FunctionNode, family: Family<Key>, report: Reporter): Sighting[] {
  const { status, mask, leftByProbing, isCorrectable } = family;
  const keys = Object.keys(status).filter((key) => key !== 'register') as Key[];
  const sightings: Sighting[] = [];
  const block = capabilityBlock(node.fn, aer);
  if (block ? block.isSet(status[keys[0]!]) === undefined : !capabilitiesOf(node.fn).complete) report.unanswered(node);
  const bits = block?.reader.read(block.offset + status.register.offset, 4);
  // All ones is a failed read, not every error at once.
  if (block && bits?.value && bits.value !== 0xffffffff) {
    for (const key of keys) {
      const field = status[key];
      if (!block.isSet(field) || leftByProbing.includes(key)) continue;
      const severity = block.isSet(mask[key]) === false ? family.severityOf(key, block, node) : 'note';
      sightings.push({
        node,
        severity,
        errors: [field.name],
        evidence: { node, block, field },
        latched: { block, field },
      });
    }
  }
  for (const logged of node.fn.facts.errorReports ?? []) {
    if ((logged.severity === 'correctable') !== isCorrectable) continue;
    const unmasked = (logged.status ?? 0) & ~(logged.mask ?? 0);
    const set = keys.filter((key) => (unmasked >>> status[key].ranges[0]![1]) & 1);
    const isBenign = set.length > 0 && set.every((key) => leftByProbing.includes(key));
    const errors = set.map((key) => status[key].name);
    const text = `The log has ${counted(logged.count, `${logged.severity} error`)}${errors.length > 0 ? `: ${errors.join(', ')}` : ''}`;
    const severity = logged.severity === 'fatal' ? 'error' : isBenign ? 'note' : isCorrectable ? 'warning' : 'error';
    sightings.push({ node, severity, errors, evidence: { node, text } });
  }
  return sightings;
}

const RESEAT: Fix = {
  summary: 'Reseat the card, and try it without any riser or cable',
  risk: 'The machine must be powered off.',
};

function clearingFixes(open: OpenMachine, sightings: Sighting[]): Fix[] {
  const lines = [
    ...groupBy(
      sightings.filter(({ latched }) => latched),
      ({ node }) => node,
    ),
  ].map(([node, own]) =>
    setpciLine(
      node,
      own[0]!.latched!.block.offset,
      own.map(({ latched }) => [latched!.field, 1n]),
      open.tree,
    ),
  );
  if (lines.length === 0) return [];
  const risk = 'This erases the record and mends nothing: look again after some load, to see whether it comes back.';
  return [
    {
      summary: 'Clear the status, to tell an old error from a current one',
      copy: lines.join('\n'),
      commands: lines,
      risk,
    },
  ];
}

const isContained = (node: FunctionNode) =>
  [node, ...ancestorsOf(node)].some(({ fn }) => capabilityBlock(fn, dpc)?.isSet(dpcStatus.triggered));

function checkFamily<Key extends string>(open: OpenMachine, report: Reporter, family: Family<Key>): void {
  const sightings = open.tree.nodes
    .flatMap((node) => sightingsOf(node, family, report))
    .filter(({ node }) => family.isCorrectable || !isContained(node));
  // Both ends of a link, and every function of a card, record the same trouble.
  const linkOf = ({ node }: Sighting) => (!isPort(node) && node.parent && isPort(node.parent) ? node.parent : node);
  const rank = ({ severity }: Sighting) => SEVERITIES.indexOf(severity);
  for (const group of groupBy(sightings, linkOf).values()) {
    const { node, severity } = group.sort((a, b) => rank(a) - rank(b))[0]!;
    const errors = [...new Set(group.filter((each) => each.node === node).flatMap((each) => each.errors))];
    const kind = family.isCorrectable ? 'corrected' : 'uncorrectable';
    report.fault({
      severity,
      nodes: [...new Set(group.map((each) => each.node))],
      message: `${named(open, node)} has recorded ${kind} errors${errors.length > 0 ? `: ${errors.join(', ')}` : ''}.`,
      cost:
        severity === 'note'
          ? 'Probably nothing: the error is masked, or is one that ordinary operation leaves behind.'
          : family.cost,
      evidence: group.map(({ evidence }) => evidence),
      harm: family.isCorrectable ? 0.4 : 0.8,
      fixes: () => [...clearingFixes(open, group), ...(severity === 'note' ? [] : [RESEAT])],
    });
  }
}

export const aerUncorrectable: Rule = {
  id: 'aer-uncorrectable',
  title: 'Uncorrectable error recorded',
  check: (open, report) =>
    checkFamily<Exclude<keyof typeof uncorrectableStatus, 'register'>>(open, report, {
      status: uncorrectableStatus,
      mask: uncorrectableMask,
      isCorrectable: false,
      leftByProbing: ['unsupportedRequest'],
      severityOf(key, block, node) {
        if (key === 'surpriseDown' && node.children.length === 0) return 'note';
        return block.isSet(uncorrectableSeverity[key]) ? 'error' : 'warning';
      },
      cost: 'At least one transaction was lost or damaged; after a fatal error the link cannot be trusted until it is reset.',
    }),
};

export const aerCorrectable: Rule = {
  id: 'aer-correctable',
  title: 'Corrected errors recorded',
  check: (open, report) =>
    checkFamily<Exclude<keyof typeof correctableStatus, 'register'>>(open, report, {
      status: correctableStatus,
      mask: correctableMask,
      isCorrectable: true,
      leftByProbing: ['advisory'],
      severityOf: (key, _block, node) =>
        key === 'logOverflow' || (isPort(node) && node.children.length === 0) ? 'note' : 'warning',
      cost: 'No data was lost, but each resend takes time, and many of them point to a poor signal.',
    }),
};
