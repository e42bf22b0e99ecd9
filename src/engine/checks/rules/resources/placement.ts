import { groupBy } from '../../../../pci/grouping';
import { counted } from '../../../../pci/numbers';
import { placementProblemsOf, type PlacementProblem } from '../../../edits/placement';
import type { Rule, Severity } from '../../rule';

const AGAINST_ADVICE: [Severity, string] = [
  'note',
  'QEMU advises against it: hot-plug or PCI Express features may not work there.',
];
const OUTCOMES: Partial<Record<PlacementProblem['rule'], [Severity, string]>> = {
  'function-0': ['warning', 'A guest that scans the bus does not find the function.'],
  'prefetchable-hints': ['warning', 'QEMU refuses to start with both.'],
  'io-windows': ['note', 'Some I/O BARs may get no address.'],
};

export const placement: Rule = {
  id: 'placement',
  title: 'Placed against QEMU’s rules',
  check(open, report) {
    const { byId } = open.tree;
    // A scan found what a capture lists, so there a missing function 0 was only filtered out.
    const problems = placementProblemsOf(open).filter(
      ({ id, rule }) => byId.has(id) && (rule !== 'function-0' || open.machine.boot?.isSynthetic),
    );
    for (const [rule, group] of groupBy(problems, (problem) => problem.rule)) {
      const [severity, cost] = OUTCOMES[rule] ?? AGAINST_ADVICE;
      const [complaint, ...advice] = group[0]!.message.split(/\. (?=[A-Z][a-z]+ )(?=[^.]*\.$)/);
      const others = group.length > 1 ? `; the same goes for ${counted(group.length - 1, 'other function')}` : '';
      report.fault({
        severity,
        nodes: group.map(({ id }) => byId.get(id)!),
        message: `${complaint!.replace(/\.$/, '')}${others}.`,
        cost,
        evidence: group.map(({ id, message }) => ({ node: byId.get(id)!, text: message })),
        harm: 0.2,
        fixes: () =>
          advice.map((text) => ({
            summary: text.replace(/\.$/, ''),
            risk: 'The guest sees the device at a new address.',
          })),
      });
    }
  },
};
