/** Max_Payload_Size, on which a whole path must agree because switches do not split packets. */
import type { FunctionNode } from '../../../../pci/tree';
import { portTypeOf } from '../../../../registers/function-capabilities';
import { PortType } from '../../../../registers/standard/express';
import { deviceCapabilities, deviceControl } from '../../../../registers/standard/express/device';
import { payloadBytes } from '../../../../registers/units';
import { isSwitch } from '../../../link-ends';
import { cached, type OpenMachine } from '../../../open-machine';
import type { Fix, Rule } from '../../rule';
import { bandwidthOf, bestOf, lacksExpress, linksIn, movesBulkData } from '../links/machine-links';
import { fieldsOf, named, setpciFix, type Write } from '../links/wording';
import { decidingFunctions, pairedLinks, readExpress } from './link-settings';

const sizeOf = (node: FunctionNode) => readExpress(node, deviceControl.maxPayload);
const limitOf = (node: FunctionNode) => readExpress(node, deviceCapabilities.maxPayload);
const FIELDS = [deviceControl.maxPayload, deviceCapabilities.maxPayload];

/** The ports and functions of every link in use under one top port, from the top down. Empty ports carry nothing. */
const hierarchiesIn = cached((open) => {
  const hierarchies = new Map<FunctionNode, FunctionNode[]>();
  for (const { port, device, functions } of linksIn(open).values()) {
    if (!port || lacksExpress(device)) continue;
    const members = (port.parent && hierarchies.get(port.parent)) ?? [];
    for (const node of [port, ...functions]) {
      members.push(node);
      hierarchies.set(node, members);
    }
  }
  return hierarchies;
});

const commonLimitOf = (members: FunctionNode[]) =>
  members.reduce((least, node) => Math.min(least, limitOf(node) ?? 0), 5);

function evenOut(open: OpenMachine, members: FunctionNode[], parameter: string): Fix[] {
  const size = commonLimitOf(members);
  // A sender must never be ahead of the ports above it: shrink from the bottom, and grow from the top.
  const order = [
    ...members.filter((node) => sizeOf(node)! > size).reverse(),
    ...members.filter((node) => sizeOf(node)! < size),
  ];
  return [
    ...setpciFix(
      open,
      `Set everything in use under ${named(open, members[0]!)} to ${payloadBytes(size)}`,
      'Packets in flight during the change can be rejected as malformed, so stop the drivers first. A device added later may support less.',
      order.map((node): Write => [node, deviceControl.maxPayload, size]),
    ),
    {
      summary: 'Have Linux choose the size at boot',
      copy: parameter,
      risk: 'It applies to every device, and needs a reboot.',
    },
  ];
}

/** The highest hop with the smallest size on a path, and the hop with the largest. */
interface Extremes {
  least: FunctionNode;
  most: FunctionNode;
}

interface Mismatch {
  small: FunctionNode;
  large: FunctionNode;
  endpoints: Set<FunctionNode>;
  /** 2: an endpoint sends too much. 1: one may be sent too much. 0: its read requests are too small for that. */
  level: 0 | 1 | 2;
}

const OUTCOMES = [
  {
    severity: 'note',
    cost: 'Nothing for reads, which are limited to the smaller size. A peer’s large write would be rejected.',
  },
  {
    severity: 'warning',
    cost: 'A read may be answered with a packet too large to accept, which is a fatal Malformed TLP error.',
  },
  {
    severity: 'error',
    cost: 'A full-sized write is rejected as a Malformed TLP, which loses data and can take the link down.',
  },
] as const;

export const mpsMismatch: Rule = {
  id: 'mps-mismatch',
  title: 'Payload sizes differ along a path',
  check(open, report) {
    const paths = new Map<FunctionNode, Extremes>();
    const extend = (path: Extremes | undefined, node: FunctionNode): Extremes => ({
      least: path && sizeOf(path.least)! <= sizeOf(node)! ? path.least : node,
      most: path && sizeOf(path.most)! > sizeOf(node)! ? path.most : node,
    });
    const mismatches = new Map<FunctionNode, Mismatch>();
    for (const link of pairedLinks(open, report)) {
      const { port, device } = link;
      const functions = decidingFunctions(link).filter((node) => !lacksExpress(node));
      if ([port, ...functions].some((node) => sizeOf(node) === undefined)) {
        report.unanswered(device);
        continue;
      }
      const path = extend(port.parent && paths.get(port.parent), port);
      paths.set(device, extend(path, device));
      for (const node of functions) {
        const [size, least] = [sizeOf(node)!, sizeOf(path.least)!];
        if (isSwitch(node) || (size === least && size === sizeOf(path.most))) continue;
        const reads = readExpress(node, deviceControl.maxReadRequest);
        const isSafe =
          reads === undefined || reads <= size || readExpress(node, deviceCapabilities.fixedReceivePayload) === 1;
        const level = size > least ? 2 : isSafe ? 0 : 1;
        const [key, small] = size < least ? [device, node] : [path.least, path.least];
        const known = mismatches.get(key);
        const endpoints = (known?.endpoints ?? new Set<FunctionNode>()).add(node);
        if (!known || known.level < level)
          mismatches.set(key, { small, large: level === 2 ? node : path.most, endpoints, level });
      }
    }
    for (const { small, large, endpoints, level } of mismatches.values()) {
      const verb = level === 2 ? 'sends payloads of up to' : 'is set to payloads of';
      report.fault({
        ...OUTCOMES[level],
        nodes: [...new Set([small, large, ...endpoints])],
        message: `${named(open, large)} ${verb} ${payloadBytes(sizeOf(large)!)}, but ${named(open, small)} ${level === 2 ? 'above' : 'below'} it accepts only ${payloadBytes(sizeOf(small)!)}.`,
        evidence: [
          ...fieldsOf([small, large], FIELDS),
          ...(level === 2 ? [] : fieldsOf([...endpoints].slice(0, 1), [deviceControl.maxReadRequest])),
        ],
        harm: level === 0 ? 0.2 : 0.8,
        fixes: () => (level === 0 ? [] : evenOut(open, hierarchiesIn(open).get(small)!, 'pci=pcie_bus_safe')),
      });
    }
  },
};

/** Header, sequence number, CRC and framing of a packet with a 64-bit address. */
const PACKET_OVERHEAD = 24;
const efficiencyOf = (code: number) => (128 << code) / ((128 << code) + PACKET_OVERHEAD);
/** Gen3 x4, in GB/s. */
const FAST_LINK = 3.9;

export const mpsBelowCapability: Rule = {
  id: 'mps-below-capability',
  title: 'Payload size below what a whole hierarchy supports',
  check(open, report) {
    const links = linksIn(open);
    for (const members of new Set(hierarchiesIn(open).values())) {
      const top = members[0]!;
      if (members.some((node) => limitOf(node) === 0 || links.get(node)?.kind === 'passedThrough')) continue;
      const isKnown = members.every((node) => sizeOf(node) !== undefined && limitOf(node) !== undefined);
      if (!isKnown || portTypeOf(top.fn) !== PortType.rootPort) {
        report.unanswered(top);
        continue;
      }
      const [size, limit] = [sizeOf(top)!, commonLimitOf(members)];
      // Uneven sizes are the other rule's.
      if (size >= limit || members.some((node) => sizeOf(node) !== size)) continue;
      const isTunnelled = members.some((node) => links.get(node)?.kind === 'tunnel');
      const fast = members.find((node) => {
        const link = links.get(node);
        return link?.kind === 'wired' && movesBulkData(open, node) && (bandwidthOf(bestOf(link)) ?? 0) >= FAST_LINK;
      });
      const shown = fast ?? members.findLast((node) => links.has(node))!;
      const loss = 1 - efficiencyOf(size) / efficiencyOf(limit);
      report.fault({
        severity: size === 0 && fast && !isTunnelled ? 'warning' : 'note',
        nodes: [shown, ...members.filter((node) => node !== shown)],
        message: `${named(open, shown)} uses payloads of ${payloadBytes(size)}, though root port ${named(open, top)} and all in use below it support ${payloadBytes(limit)}.`,
        cost: `Up to ${Math.round(100 * loss)}% of the throughput of large transfers. Firmware may choose this to allow for hot-plug or peer traffic.`,
        evidence: fieldsOf([shown, top], FIELDS),
        harm: loss,
        fixes: () => evenOut(open, members, 'pci=pcie_bus_perf'),
      });
    }
  },
};
