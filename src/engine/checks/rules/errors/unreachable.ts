/** Functions that do not answer, or whose answers cannot be followed. */
import { formatAddress } from '../../../../pci/address';
import { groupBy } from '../../../../pci/grouping';
import { counted } from '../../../../pci/numbers';
import { ancestorsOf, descendantsOf, type FunctionNode } from '../../../../pci/tree';
import { dpc, dpcErrorSource, dpcStatus } from '../../../../registers/extended/dpc';
import { capabilitiesOf, capabilityBlock } from '../../../../registers/function-capabilities';
import { headerType, vendorId } from '../../../../registers/headers/common';
import { headerBlock } from '../../../../registers/identity';
import { setpciLine } from '../../../console/setpci/line';
import type { Rule } from '../../rule';
import { named } from '../resources/wording';

const NO_SUCH_LAYOUT = 0x7f;

/** A virtual function's ids read all ones too, but its header type does not. */
const readsAllOnes = ({ fn }: FunctionNode) => headerBlock(fn).read(headerType.layout) === NO_SUCH_LAYOUT;
const isContaining = ({ fn }: FunctionNode) => capabilityBlock(fn, dpc)?.isSet(dpcStatus.triggered) === true;
const cardOf = (node: FunctionNode) => `${(node.parent ?? node.root).id} ${node.fn.device}`;

export const deviceNotResponding: Rule = {
  id: 'device-not-responding',
  title: 'Device does not answer',
  check(open, report) {
    for (const node of open.tree.nodes)
      if (headerBlock(node.fn).read(headerType.layout) === undefined) report.unanswered(node);
    const silent = open.tree.nodes.filter((node) => readsAllOnes(node) && !ancestorsOf(node).some(isContaining));
    for (const nodes of groupBy(silent, cardOf).values()) {
      const node = nodes[0]!;
      const others =
        nodes.length > 1
          ? `, as ${nodes.length > 2 ? 'do' : 'does'} ${counted(nodes.length - 1, 'other function')} of it`
          : '';
      report.fault({
        severity: 'error',
        nodes,
        message: `${named(open, node)} reads all ones${others}, so it is powered off or has dropped off the bus.`,
        cost: 'Nothing can use it in this state. A laptop’s GPU that was switched off on purpose looks the same.',
        evidence: nodes.flatMap((each) =>
          [vendorId.value, headerType.layout].map((field) => ({ node: each, block: headerBlock(each.fn), field })),
        ),
        harm: 1,
        fixes: () => [
          {
            summary: 'Remove it and scan the bus again',
            copy: `echo 1 > /sys/bus/pci/devices/${formatAddress(node.address)}/remove; echo 1 > /sys/bus/pci/rescan`,
            risk: 'Its driver is unbound. If it does not come back, check its power and seating, and power the machine off.',
          },
          {
            summary: 'Keep ports and links out of low-power states',
            copy: 'pcie_port_pm=off pcie_aspm.policy=performance',
            risk: 'Idle power rises, and it helps only a device that fails to wake.',
          },
        ],
      });
    }
  },
};

export const dpcTriggered: Rule = {
  id: 'dpc-triggered',
  title: 'Port has shut its link to contain an error',
  check(open, report) {
    for (const node of open.tree.nodes) {
      const block = capabilityBlock(node.fn, dpc);
      if (block && block.isSet(dpcStatus.triggered) === undefined) report.unanswered(node);
      if (!block?.isSet(dpcStatus.triggered)) continue;
      const line = setpciLine(node, block.offset, [[dpcStatus.triggered, 1n]], open.tree);
      report.fault({
        severity: 'error',
        nodes: [node, ...descendantsOf(node)],
        message: `${named(open, node)} has taken its link down to contain an error.`,
        cost: 'Nothing behind the port answers until it is released.',
        evidence: [dpcStatus.triggered, dpcStatus.reason, dpcErrorSource.value].map((field) => ({
          node,
          block,
          field,
        })),
        harm: 1,
        fixes: () => [
          {
            summary: 'Release the port',
            copy: line,
            commands: [line],
            risk: 'What is behind it comes back reset and needs a rescan, and the error may come again.',
          },
        ],
      });
    }
  },
};

export const capabilityChainBroken: Rule = {
  id: 'capability-chain-broken',
  title: 'Capability list is broken',
  check(open, report) {
    const answering = open.tree.nodes.filter((node) => !readsAllOnes(node));
    for (const node of answering) if (!capabilitiesOf(node.fn).complete) report.unanswered(node);
    const faultsOf = ({ fn }: FunctionNode) => capabilitiesOf(fn).faults;
    for (const nodes of groupBy(
      answering.filter((node) => faultsOf(node).length > 0),
      cardOf,
    ).values()) {
      report.fault({
        severity: 'warning',
        nodes,
        message: `In ${named(open, nodes[0]!)}, ${faultsOf(nodes[0]!)[0]!.replace(/^The/, 'the')}`,
        cost: 'Software does not find any capability that should come after that point.',
        evidence: nodes.flatMap((node) => faultsOf(node).map((text) => ({ node, text }))),
        fixes: () => [
          {
            summary: 'Capture it again, and if the fault stays, update the device’s firmware',
            risk: 'The pointers are read-only, so only the vendor can mend them.',
          },
        ],
      });
    }
  },
};
