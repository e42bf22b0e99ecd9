import { groupBy } from '../../../../pci/grouping';
import { WINDOW_KINDS } from '../../../../pci/machine';
import { counted } from '../../../../pci/numbers';
import { ancestorsOf, type FunctionNode } from '../../../../pci/tree';
import { barsOf, resourceName } from '../../../../registers/bars';
import { classOf, isBridge, isSubtractive, readsAsVirtual } from '../../../../registers/identity';
import { windowsOf, rangeInUse } from '../../../../registers/windows';
import { busShortagesOf } from '../../../edits/bus-shortage';
import type { OpenMachine } from '../../../open-machine';
import { resourcesOf, resourceTitle } from '../../../resources';
import type { Rule, Reporter, Severity } from '../../rule';
import { canDoWithoutIo, hasAssignedNothing, isUnassigned, isVfBar } from './decoding';
import { reassignmentFix, roomFixesFor } from './reassignment';
import { named, sized } from './wording';

type Need = 'memory' | 'only-io' | 'auxiliary' | 'spare-io' | 'rom';

interface Missing {
  node: FunctionNode;
  resource: string;
  size: bigint | undefined;
  need: Need;
}

const OUTCOMES: Record<Need, [Severity, string]> = {
  memory: ['error', 'A driver cannot reach what lies behind a BAR without an address, and usually refuses the device.'],
  'only-io': ['error', 'The device has no memory BAR to use instead, so its driver cannot reach it.'],
  auxiliary: ['note', 'Usually nothing: bridges and chipset functions do their main job without it.'],
  'spare-io': ['note', 'Usually nothing: the device has memory BARs too, which most drivers use instead.'],
  rom: ['note', 'Nothing once the machine has booted, unless software reads the option ROM.'],
};

/** Memory controllers, bridges, system peripherals, SMBus and other serial buses, and instrumentation. */
const CHIPSET_CLASSES = [0x05, 0x06, 0x08, 0x0c05, 0x0c80, 0x11, 0x13, 0xff];

function needOf(node: FunctionNode, resource: string): Need {
  if (resource === 'rom') return 'rom';
  const classId = classOf(node.fn) ?? -1;
  const isChipset =
    !node.parent && (classId < 0 || CHIPSET_CLASSES.includes(classId) || CHIPSET_CLASSES.includes(classId >> 8));
  if (isBridge(node.fn) || (isChipset && !node.fn.facts.failures)) return 'auxiliary';
  const bars = barsOf(node.fn);
  if (bars.find(({ index }) => resourceName(index) === resource)?.kind !== 'io') return 'memory';
  if (canDoWithoutIo(node)) return 'spare-io';
  // An IDE controller in compatibility mode answers at the ISA ports, and leaves its first BARs empty.
  return classId === 0x0101 && bars.some(({ base }) => base !== undefined) ? 'auxiliary' : 'only-io';
}

function missingIn(open: OpenMachine, report: Reporter): Missing[] {
  const missing = new Map<string, Missing>();
  const add = (node: FunctionNode, resource: string, size: bigint | undefined) =>
    missing.set(`${node.id}~${resource}`, { node, resource, size, need: needOf(node, resource) });
  const placed = new Set<string>();
  for (const resource of resourcesOf(open)) {
    const { node, bar, range, key } = resource;
    if (range) placed.add(key);
    if (!bar || isVfBar(resource) || readsAsVirtual(node.fn)) continue;
    const verdict = isUnassigned(resource);
    if (verdict) add(node, resourceName(bar.index), bar.size);
    else if (verdict === undefined && bar.kind !== 'rom') report.unanswered(node);
  }
  for (const node of open.tree.nodes) {
    const { failures = [], bars } = node.fn.facts;
    for (const { resource, size } of failures)
      if (/^(?:bar|rom)/.test(resource) && !placed.has(`${node.id}~${resource}`)) add(node, resource, size);
    if (!bars && !node.fn.config.isKnown(0x10, 0x18) && !isBridge(node.fn)) report.unanswered(node);
  }
  return [...missing.values()];
}

const failedWindowsOf = ({ fn }: FunctionNode) =>
  (fn.facts.failures ?? []).filter(({ resource }) => WINDOW_KINDS.some((kind) => kind === resource));

/** The highest bridge above that was left without a window of the space. */
function starvedBridgeAbove({ node, need }: Missing): FunctionNode | undefined {
  const isOfSpace = (kind: string) => (kind === 'io') === (need === 'only-io' || need === 'spare-io');
  return ancestorsOf(node).find((bridge) => {
    if (failedWindowsOf(bridge).some(({ resource }) => isOfSpace(resource))) return true;
    const windows = windowsOf(bridge.fn).filter(({ kind }) => isOfSpace(kind));
    return !isSubtractive(bridge.fn) && windows.every((window) => window.range !== undefined && !rangeInUse(window));
  });
}

const MOST_LISTED = 3;

export const barUnassigned: Rule = {
  id: 'bar-unassigned',
  title: 'BAR without an address',
  check(open, report) {
    if (busShortagesOf(open).length > 0 && hasAssignedNothing(open)) return;
    const missing = missingIn(open, report);
    const isError = ({ need }: Missing) => OUTCOMES[need][0] === 'error';
    const broken = new Set(missing.filter(isError).map(({ node }) => node));
    const cardOf = ({ node }: Missing) => `${(node.parent ?? node.root).id} ${node.fn.device}`;
    const isUnbooted = broken.size > 0 && new Set(missing.map(cardOf)).size > 1 && hasAssignedNothing(open);
    const causeOf = (each: Missing) => {
      if (!isError(each)) return each.need;
      return isUnbooted ? 'boot' : (starvedBridgeAbove(each) ?? cardOf(each));
    };
    const told = missing.filter((each) => isError(each) || !(isUnbooted || broken.has(each.node)));
    for (const [cause, group] of groupBy(told, causeOf)) {
      const { node, need } = group[0]!;
      const [severity, cost] = OUTCOMES[need];
      const nodes = [...new Set(group.map((each) => each.node))];
      const titleOf = ({ resource, size }: Missing) => sized(resourceTitle(resource), size);
      const own = group.filter((each) => each.node === node);
      const what = own.length > MOST_LISTED ? counted(own.length, 'BAR') : own.map(titleOf).join(' and ');
      const others = nodes.length > 1 ? `, and likewise ${counted(nodes.length - 1, 'other function')}` : '';
      const bridge = typeof cause === 'string' ? undefined : cause;
      const why = bridge ? `, because ${named(open, bridge)} got no window for it` : '';
      report.fault({
        severity,
        nodes: bridge ? [...nodes, bridge] : nodes,
        message: isUnbooted
          ? `No BAR has an address, in ${named(open, node)} or any other function: firmware has not run, or gave up.`
          : `${named(open, node)} has no address for ${what}${why}${others}.`,
        cost,
        evidence: group.map((each) => ({ node: each.node, text: `${titleOf(each)} unassigned` })),
        harm: severity === 'error' ? 0.9 : 0.1,
        fixes: () => (severity === 'error' ? roomFixesFor(open, group) : []),
      });
    }

    const explained = new Set(missing.flatMap(({ node }) => ancestorsOf(node)));
    const bridges = open.tree.nodes.filter((node) => !explained.has(node) && failedWindowsOf(node).length > 0);
    if (bridges.length === 0) return;
    const others = bridges.length > 1 ? ` and ${counted(bridges.length - 1, 'other bridge')}` : '';
    report.fault({
      severity: 'note',
      nodes: bridges,
      message: `The log ends with no room for a window of ${named(open, bridges[0]!)}${others}, but shows no BAR there that goes without.`,
      cost: 'A device that is plugged in there later may get no addresses.',
      evidence: bridges.flatMap((node) =>
        failedWindowsOf(node).map(({ resource, size }) => ({
          node,
          text: `${sized(resourceTitle(resource), size)} unassigned`,
        })),
      ),
      fixes: () => [reassignmentFix(open)],
    });
  },
};
