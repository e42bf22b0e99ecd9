/** What keeps a physical function from having all of its virtual functions. */
import { routingId } from '../../../../pci/address';
import { groupBy } from '../../../../pci/grouping';
import { hex } from '../../../../pci/numbers';
import type { FunctionNode } from '../../../../pci/tree';
import { ari } from '../../../../registers/extended/ari';
import { sriov, sriovControl, vfCounts, vfRouting } from '../../../../registers/extended/sr-iov';
import { capabilityBlock } from '../../../../registers/function-capabilities';
import { busesOf } from '../../../../registers/identity';
import { express } from '../../../../registers/standard/express';
import { deviceCapabilities2, deviceControl2 } from '../../../../registers/standard/express/device-2';
import { setpciLine } from '../../../console/setpci/line';
import { isPort } from '../../../link-ends';
import { resourcesOf, resourceTitle } from '../../../resources';
import type { Fix, Rule } from '../../rule';
import { isUnassigned, isVfBar } from './decoding';
import { reassignmentFix, renumberingFix, roomFixesOf } from './reassignment';
import { named } from './wording';

const cardOf = (node: FunctionNode) => node.parent ?? `${node.root.id} ${node.fn.device}`;
const areVfsEnabled = ({ fn }: FunctionNode) => capabilityBlock(fn, sriov)?.isSet(sriovControl.enable) === true;

/** The routing ids of the virtual functions: the enabled ones if there are any, or else all that it could have. */
function vfRoutingOf(node: FunctionNode) {
  const block = capabilityBlock(node.fn, sriov);
  const count = block?.read(areVfsEnabled(node) ? vfCounts.enabled : vfCounts.total);
  const [offset, stride] = [block?.read(vfRouting.offset), block?.read(vfRouting.stride)];
  if (!count || !offset || stride === undefined) return undefined;
  const first = routingId(node.address) + offset;
  return { first, stride, last: first + (count - 1) * stride };
}

const SRIOV_SETTING: Fix = {
  summary: 'Have firmware reserve room for virtual functions',
  copy: 'SR-IOV Support: Enabled',
  risk: 'It takes a reboot, and needs more address space and bus numbers.',
};

export const sriovNoRoom: Rule = {
  id: 'sriov-no-room',
  title: 'No room for virtual functions',
  yieldsTo: ['bar-unassigned'],
  check(open, report) {
    const lacks: { node: FunctionNode; text: string; isOfBuses?: boolean }[] = [];
    const seen = new Set<string>();
    for (const resource of resourcesOf(open).filter(isVfBar)) {
      const verdict = isUnassigned(resource);
      seen.add(resource.key);
      if (verdict) lacks.push({ node: resource.node, text: `${resource.title} has no address` });
      else if (verdict === undefined) report.unanswered(resource.node);
    }
    for (const node of open.tree.nodes) {
      for (const { resource } of node.fn.facts.failures ?? [])
        if (resource.startsWith('vfbar') && !seen.has(`${node.id}~${resource}`))
          lacks.push({ node, text: `${resourceTitle(resource)} has no address` });
      const routing = vfRoutingOf(node);
      const lastBus = routing && (node.parent ? busesOf(node.parent.fn)?.subordinate : node.root.bus.facts?.lastBus);
      if (routing && lastBus !== undefined && lastBus >= node.address.bus && routing.last >> 8 > lastBus) {
        const text = `they reach bus ${hex(routing.last >> 8, 2)}, and only buses up to ${hex(lastBus, 2)} are forwarded`;
        lacks.push({ node, text, isOfBuses: true });
      }
    }
    for (const group of groupBy(lacks, ({ node }) => cardOf(node)).values()) {
      const nodes = [...new Set(group.map(({ node }) => node))];
      const { node, text, isOfBuses } = group[0]!;
      const isBroken = nodes.some(areVfsEnabled);
      report.fault({
        severity: isBroken ? 'error' : 'warning',
        nodes,
        message: `${named(open, node)} has no room for its virtual functions: ${text}.`,
        cost: isBroken
          ? 'Virtual functions are enabled, and some cannot be reached.'
          : 'Enabling all of its virtual functions will fail; the physical function does not need them.',
        evidence: group,
        harm: 0.3,
        fixes: () =>
          isOfBuses
            ? [renumberingFix(open), SRIOV_SETTING]
            : isBroken
              ? roomFixesOf(open)
              : [reassignmentFix(open), SRIOV_SETTING],
      });
    }
  },
};

/** Without ARI forwarding, a port passes on only requests for device 0 of its secondary bus. */
function hasVfsPastDeviceZero(node: FunctionNode): boolean {
  const routing = vfRoutingOf(node);
  if (!routing) return false;
  const { first, last, stride } = routing;
  const start = node.address.bus << 8;
  for (let id = first; id <= Math.min(last, start + 0xff); id += stride || Infinity) if (id >= start + 8) return true;
  return false;
}

export const ariForwardingOff: Rule = {
  id: 'ari-forwarding-off',
  title: 'Functions past 7 cannot be reached',
  check(open, report) {
    for (const port of open.tree.nodes) {
      const devices = port.children.filter((child) => !child.fn.busOffset && hasVfsPastDeviceZero(child));
      const [device] = devices;
      const block = device && isPort(port) && capabilityBlock(port.fn, express);
      if (!block || !capabilityBlock(device.fn, ari)) continue;
      const [isOn, isSupported] = [deviceControl2, deviceCapabilities2].map((table) =>
        block.isSet(table.ariForwarding),
      );
      if (isOn === undefined) report.unanswered(port);
      if (isOn !== false) continue;
      const isBroken = devices.some(areVfsEnabled);
      const line = setpciLine(port, block.offset, [[deviceControl2.ariForwarding, 1n]], open.tree);
      report.fault({
        severity: isBroken ? 'error' : isSupported ? 'warning' : 'note',
        nodes: [port, ...devices],
        message: `${named(open, port)} ${isSupported === false ? 'lacks ARI forwarding' : 'has ARI forwarding off'}, so it cannot reach the virtual functions of ${named(open, device)} that are numbered past 7.`,
        cost: isBroken
          ? 'Those virtual functions are enabled but do not answer.'
          : 'Those virtual functions cannot be used.',
        evidence: [
          ...[deviceCapabilities2, deviceControl2].map((table) => ({ node: port, block, field: table.ariForwarding })),
          ...[vfCounts.total, vfRouting.offset, vfRouting.stride].map((field) => ({
            node: device,
            block: capabilityBlock(device.fn, sriov)!,
            field,
          })),
        ],
        fixes: () => [
          isSupported === false
            ? { summary: 'Move the card to a port with ARI forwarding', risk: 'Its address changes.' }
            : {
                summary: 'Turn ARI forwarding on',
                copy: line,
                commands: [line],
                risk: 'Linux reads this bit only when it scans the bus; for a lasting fix, enable ARI in firmware and drop pci=noari.',
              },
        ],
      });
    }
  },
};
