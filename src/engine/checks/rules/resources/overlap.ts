import { groupBy } from '../../../../pci/grouping';
import { compareRanges } from '../../../../pci/range';
import type { FunctionNode } from '../../../../pci/tree';
import { resourcesOf, type Resource } from '../../../resources';
import type { Rule } from '../../rule';
import { ioBridgesOf, isDecoded, isLive } from './decoding';
import { reassignmentFix } from './reassignment';
import { named, placeEvidence } from './wording';

/** Only ranges on one bus compete: host bridges may each use the same bus addresses. */
const busOf = ({ node, space }: Resource) => `${(node.parent ?? node.root).id} ${node.fn.busOffset ?? 0} ${space}`;

export const resourceOverlap: Rule = {
  id: 'resource-overlap',
  title: 'Two ranges claim the same addresses',
  yieldsTo: ['bar-outside-window', 'window-outside-parent'],
  check(open, report) {
    for (const onBus of groupBy(resourcesOf(open).filter(isLive), busOf).values()) {
      const clashes: [Resource, Resource][] = [];
      let furthest: Resource | undefined;
      for (const resource of onBus.sort((a, b) => compareRanges(a.range!, b.range!))) {
        if (furthest && resource.range!.base <= furthest.range!.limit) {
          // Both windows of one bridge lead to the same bus.
          const isHarmless = furthest.node === resource.node && !furthest.bar && !resource.bar;
          if (!isDecoded(resource) || !isDecoded(furthest)) report.unanswered(resource.node);
          else if (!isHarmless) clashes.push([resource, furthest]);
        }
        if (!furthest || resource.range!.limit > furthest.range!.limit) furthest = resource;
      }
      for (const [other, pairs] of groupBy(clashes, ([, holder]) => holder)) {
        const intruders = pairs.map(([intruder]) => intruder);
        const { node, title } = intruders[0]!;
        // EDK2 pads an empty port with 512 bytes of I/O, which the port's registers round up to 4 KiB.
        const isIdle = (each: Resource) => !each.bar && each.space === 'io' && !ioBridgesOf(open).used.has(each.node);
        const isUnused = isIdle(other) || intruders.every(isIdle);
        report.fault({
          severity: isUnused ? 'note' : 'error',
          nodes: [...new Set<FunctionNode>([node, other.node, ...intruders.map((each) => each.node)])],
          message: `${title} of ${named(open, node)} overlaps ${other.title} of ${named(open, other.node)}${isUnused ? ', but nothing behind the bridge uses I/O space' : ''}.`,
          cost: isUnused
            ? 'Nothing until a device with an I/O BAR is plugged in there. EDK2 and OVMF often leave an idle hot-plug bridge so.'
            : 'Both claim the same accesses, so a driver may read or overwrite the wrong device’s registers.',
          evidence: [other, ...intruders].map(placeEvidence),
          harm: 0.9,
          fixes: () => (isUnused ? [] : [reassignmentFix(open)]),
        });
      }
    }
  },
};
