import { groupBy } from '../../../../pci/grouping';
import { hex } from '../../../../pci/numbers';
import type { FunctionNode } from '../../../../pci/tree';
import { busNumbers } from '../../../../registers/headers/shared';
import { busesOf, CARDBUS_BRIDGE_CLASS, classOf, headerBlock } from '../../../../registers/identity';
import { busShortagesOf } from '../../../edits/bus-shortage';
import type { Rule, Severity } from '../../rule';
import { shortageFault } from './bus-shortage';
import { hasFailed } from './decoding';
import { renumberingFix } from './reassignment';
import { named } from './wording';

interface Span {
  node: FunctionNode;
  first: number;
  last: number;
}

const busesText = ({ first, last }: Span) => `buses ${hex(first, 2)}–${hex(last, 2)}`;

export const busRangeInvalid: Rule = {
  id: 'bus-range-invalid',
  title: 'Bus numbers that cannot be routed',
  check(open, report) {
    const shortages = busShortagesOf(open);
    for (const shortage of shortages) report.fault(shortageFault(shortage));
    // The numbers of a machine that could not boot are only stand-ins.
    if (shortages.length > 0) return;
    const blamed = new Set<FunctionNode>();
    const fault = (severity: Severity, nodes: FunctionNode[], complaint: string) => {
      const [node] = nodes as [FunctionNode];
      const isExplained = nodes.some((each) => blamed.has(each));
      if (severity === 'error') for (const each of nodes) blamed.add(each);
      if (isExplained) return;
      report.fault({
        severity,
        nodes,
        message: `${named(open, node)} ${complaint}.`,
        cost:
          severity === 'error'
            ? 'Configuration requests for those buses go astray, so devices there are missed or mistaken for others.'
            : 'A device on a bus that is not forwarded would not be found.',
        evidence: nodes.flatMap((each) =>
          [busNumbers.secondary, busNumbers.subordinate].map((field) => ({
            node: each,
            block: headerBlock(each.fn),
            field,
          })),
        ),
        harm: 0.95,
        fixes: () => [renumberingFix(open)],
      });
    };

    const spans = new Map<FunctionNode, Span>();
    for (const node of open.tree.nodes) {
      const buses = busesOf(node.fn);
      if (hasFailed(node, 'bus')) fault('error', [node], 'got no bus number, because none was left');
      if (!buses || blamed.has(node)) continue;
      const { secondary: first, subordinate: last } = buses;
      if (first === undefined || last === undefined) report.unanswered(node);
      else if (first === 0 && last === 0) fault('note', [node], 'has not been given bus numbers');
      else if (first <= node.address.bus)
        fault('error', [node], `has secondary bus ${hex(first, 2)}, which is not above the bus that it is on`);
      else if (last < first)
        fault(
          'error',
          [node],
          `has subordinate bus ${hex(last, 2)}, which is below its secondary bus ${hex(first, 2)}`,
        );
      else spans.set(node, { node, first, last });
    }
    for (const span of spans.values()) {
      const { node } = span;
      const above = node.parent && node.fn.domain === undefined && spans.get(node.parent);
      // Linux gives every CardBus bridge four buses, whether or not they fit, and a card uses only the first.
      const isSpare = above && classOf(node.fn) === CARDBUS_BRIDGE_CLASS && span.first <= above.last;
      if (above && span.last > above.last)
        fault(
          isSpare ? 'note' : 'error',
          [node, above.node],
          `claims ${busesText(span)}, but ${named(open, above.node)} forwards only ${busesText(above)}`,
        );
    }
    const busOf = ({ node }: Span) => `${(node.parent ?? node.root).id} ${node.address.domain} ${node.address.bus}`;
    for (const siblings of groupBy(spans.values(), busOf).values()) {
      let furthest: Span | undefined;
      for (const span of siblings.sort((a, b) => a.first - b.first)) {
        if (furthest && span.first <= furthest.last)
          fault(
            'error',
            [span.node, furthest.node],
            `claims ${busesText(span)}, which overlap ${busesText(furthest)} of ${named(open, furthest.node)}`,
          );
        if (!furthest || span.last > furthest.last) furthest = span;
      }
    }
  },
};
