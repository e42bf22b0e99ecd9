/** QEMU's rules on what may be plugged in where. */
import type { FunctionNode } from '../../pci/tree';
import { barsOf } from '../../registers/bars';
import { onesOf } from '../../registers/block';
import { portTypeOf } from '../../registers/function-capabilities';
import { subsystemIds } from '../../registers/headers/type0';
import { headerBlock, isBridge } from '../../registers/identity';
import { PortType } from '../../registers/standard/express';
import { reserveHints } from '../../registers/standard/vendor/resource-reserve';
import { virtualFunctionsIn } from '../../registers/virtual-functions';
import { cached, type OpenMachine } from '../open-machine';
import { reserveBlockOf } from './reserve';
import { hasShpc, holderOf, isExpressBus, isLink, isRoot, titleOf } from './slots';

export interface PlacementProblem {
  /** The function's place in the tree. */
  id: string;
  rule: keyof typeof RULES | 'io-windows';
  message: string;
}

/** Legacy devices leave about this many 4 KiB windows of the 64 KiB of I/O space. */
const MOST_IO_WINDOWS = 10;
const QEMU_SUBSYSTEM = 0x1100_1af4;

type Rule = (node: FunctionNode, open: OpenMachine) => string | false;

const typeAbove = ({ parent }: FunctionNode) => parent && portTypeOf(parent.fn);

const RULES = {
  'root-bus': ({ fn, parent, root }, open) => {
    if (parent || root.bus.detached || !isExpressBus(open, root)) return false;
    const type = portTypeOf(fn);
    if (!isBridge(fn) && root.bus.facts?.part)
      return 'is on an expander’s bus, which takes only root ports and bridges. Put it behind a root port.';
    if (type === undefined && isBridge(fn))
      return 'is a conventional bridge on a PCI Express root bus. Put it behind a `pcie-pci-bridge`.';
    return (
      (type === PortType.upstreamPort || type === PortType.endpoint || type === PortType.legacyEndpoint) &&
      'is on the root bus, which takes only integrated endpoints, root ports, PCIe-to-PCI bridges and expanders. Put it behind a root port.'
    );
  },
  'root-port': ({ fn, parent, root }, open) =>
    portTypeOf(fn) === PortType.rootPort &&
    (!!parent || !isExpressBus(open, root)) &&
    'is a root port, but is not on a PCI Express root bus. Move it to one, or use a switch.',
  switch: (node) => {
    const isDownstream = portTypeOf(node.fn) === PortType.downstreamPort;
    if (isDownstream === (typeAbove(node) === PortType.upstreamPort) || node.root.bus.detached) return false;
    return isDownstream
      ? 'is a switch’s downstream port. Put it behind an upstream port.'
      : 'is directly behind a switch’s upstream port, which takes only downstream ports. Put it behind one of those.';
  },
  'express-on-pci': ({ fn, parent }, open) =>
    !!parent &&
    !isExpressBus(open, parent) &&
    portTypeOf(fn) !== undefined &&
    portTypeOf(fn) !== PortType.fromPciBridge &&
    'is a PCI Express function on a conventional bus, which hides its extended capabilities. Put it behind a port.',
  'shpc-slot-0': (node) =>
    node.fn.device === 0 &&
    hasShpc(holderOf(node)) &&
    'is in slot 0 of a bridge that hot-plugs through SHPC, whose slots start at 1. Give it `addr=1` or higher.',
  'function-0': (node) =>
    node.fn.function > 0 &&
    !isLink(holderOf(node)) &&
    !holderOf(node).children.some(({ fn }) => fn.device === node.fn.device && fn.function === 0) &&
    'belongs to a device without a function 0, so no scan finds it. Add function 0.',
  'prefetchable-hints': ({ fn }) => {
    const block = isBridge(fn) && reserveBlockOf(fn);
    return (
      !!block &&
      [reserveHints.prefetchable32, reserveHints.prefetchable64].every(
        ({ value }) => (block.readWide(value) ?? onesOf(value.width)) !== onesOf(value.width),
      ) &&
      'has both `pref32-reserve` and `pref64-reserve`, which exclude each other. Keep one.'
    );
  },
} satisfies Record<string, Rule>;

function ioWindowProblems({ tree }: OpenMachine): PlacementProblem[] {
  const needsIo = ({ fn }: FunctionNode) => barsOf(fn).some(({ kind }) => kind === 'io');
  const holders = new Set(tree.nodes.filter(needsIo).map(holderOf));
  const bridges = [...holders].filter((holder) => !isRoot(holder));
  return bridges.slice(MOST_IO_WINDOWS).map((bridge) => ({
    id: bridge.id,
    rule: 'io-windows',
    message: `${titleOf(bridge)} is one of ${bridges.length} bridges that need 4 KiB of I/O space each, and about ${MOST_IO_WINDOWS} can have it. Put devices with I/O BARs behind one \`pcie-pci-bridge\`.`,
  }));
}

/** The rules applied to any machine, QEMU's or not. */
export const brokenRulesIn = cached((open): PlacementProblem[] => {
  const virtual = virtualFunctionsIn(open.tree);
  const rules = Object.entries(RULES) as [keyof typeof RULES, Rule][];
  const broken: PlacementProblem[] = [];
  for (const node of open.tree.nodes) {
    if (virtual.has(node)) continue;
    for (const [rule, check] of rules) {
      const complaint = check(node, open);
      if (complaint) broken.push({ id: node.id, rule, message: `${titleOf(node)} ${complaint}` });
    }
  }
  return [...broken, ...ioWindowProblems(open)];
});

/** Real hardware breaks these rules and works, so a machine that is neither synthetic nor a QEMU guest has no problems. */
export function placementProblemsOf(open: OpenMachine): PlacementProblem[] {
  const isQemus = ({ fn }: FunctionNode) => {
    const { value, known } = headerBlock(fn).reader.read(subsystemIds.register.offset, 4);
    return known === 0xffffffff && value === QEMU_SUBSYSTEM;
  };
  return open.machine.boot?.isSynthetic || open.tree.nodes.some(isQemus) ? brokenRulesIn(open) : [];
}
