/** Every link that has a device on it, once, however many functions that device has. */
import type { Link } from '../../../../pci/machine';
import type { FunctionNode } from '../../../../pci/tree';
import { capabilitiesOf, capabilityBlock, portTypeOf } from '../../../../registers/function-capabilities';
import { isBridge, readsAsVirtual } from '../../../../registers/identity';
import { linkBandwidth, linkOf } from '../../../../registers/link';
import { express, facesDownstream, hasLink } from '../../../../registers/standard/express';
import { virtualFunctionsIn } from '../../../../registers/virtual-functions';
import type { Category } from '../../../categories';
import { isPort } from '../../../link-ends';
import { namesOf } from '../../../naming';
import { cached, type OpenMachine } from '../../../open-machine';
import { kindOf, type LinkKind } from './link-kind';

export interface DeviceLink {
  /** Undefined where the input leaves it out. */
  port: FunctionNode | undefined;
  /** The first of `functions`, which speaks for them. */
  device: FunctionNode;
  /** Without virtual functions, whose link registers are reserved. */
  functions: FunctionNode[];
  kind: LinkKind;
  now: Rate;
  portMost: Rate;
  deviceMost: Rate;
}

export type Rate = Pick<Link, 'speed' | 'width'>;

export const isVirtual = (open: OpenMachine, node: FunctionNode) =>
  readsAsVirtual(node.fn) || virtualFunctionsIn(open.tree).has(node);

/** By the first function of the device, from the root down. */
export const linksIn = cached((open) => {
  const links = new Map<FunctionNode, DeviceLink>();
  const add = (port: FunctionNode | undefined, all: FunctionNode[]) => {
    const functions = all.filter((node) => !isVirtual(open, node));
    const [device] = functions;
    if (!device) return;
    const [above, below] = [port && linkOf(port.fn), linkOf(device.fn)];
    const { speed, width } = (below?.width ? below : (above ?? below)) ?? {};
    const most = (link: Link | undefined) => ({ speed: link?.maxSpeed, width: link?.maxWidth || undefined });
    const kind = kindOf(open, port, device);
    links.set(device, {
      port,
      device,
      functions,
      kind,
      now: { speed, width },
      portMost: most(above),
      deviceMost: most(below),
    });
  };
  // Built-in devices on bus 0 may have link registers, but have no port.
  const addWithoutPort = (nodes: FunctionNode[]) => {
    const candidates = nodes.filter((node) => node.address.bus !== 0 && node.fn.device === 0 && isLowerEnd(node));
    for (const bus of new Set(candidates.map(({ address }) => address.bus)))
      add(
        undefined,
        candidates.filter(({ address }) => address.bus === bus),
      );
  };
  for (const root of open.tree.roots) addWithoutPort(root.children);
  for (const node of open.tree.nodes) {
    if (node.children.length === 0) continue;
    if (!isPort(node) || isDoubtfulPort(node)) addWithoutPort(node.children);
    else {
      add(
        node,
        node.children.filter(({ fn }) => !fn.busOffset),
      );
      addWithoutPort(node.children.filter(({ fn }) => fn.busOffset));
    }
  }
  return links;
});

/** Only the tree's shape says that it is a port, and the two would-be ends disagree about their link. */
function isDoubtfulPort({ fn, children }: FunctionNode): boolean {
  if (portTypeOf(fn) !== undefined) return false;
  const [above, below] = [linkOf(fn), linkOf(children[0]!.fn)];
  return (
    isBridge(children[0]!.fn) && (above?.width !== below?.width || above?.speed !== below?.speed) && !!above?.width
  );
}

function isLowerEnd({ fn, children }: FunctionNode): boolean {
  const type = portTypeOf(fn);
  if (type === undefined && isBridge(fn) && children.length > 0) return fn.facts.link?.maxSpeed !== undefined;
  return !facesDownstream(type) && hasLink(type) && linkOf(fn) !== undefined;
}

/** The input shows that it is conventional PCI, so no link rule applies. */
export const lacksExpress = ({ fn }: FunctionNode) => !capabilityBlock(fn, express) && capabilitiesOf(fn).complete;

export const bandwidthOf = ({ speed, width }: Rate) => (speed && width ? linkBandwidth(speed, width) : undefined);

/** The best that both ends support; where one does not say, what the link does now. */
export function bestOf({ now, portMost, deviceMost }: DeviceLink): Rate {
  const lower = (key: keyof Rate) =>
    portMost[key] && deviceMost[key] ? Math.min(portMost[key], deviceMost[key]) : now[key];
  return { speed: lower('speed'), width: lower('width') };
}

const DATA_MOVERS: readonly Category[] = ['display', 'accelerator', 'network', 'storage'];

export const movesBulkData = (open: OpenMachine, node: FunctionNode) =>
  DATA_MOVERS.includes(namesOf(open, node).category);

/** The function that a link serves: the device itself, or the GPU behind a card's own switch. */
export function servedBy(open: OpenMachine, { device }: DeviceLink): FunctionNode {
  const inner = device.children.flatMap((port) => port.children.slice(0, 1));
  const isOneChip = inner.every((node) => linksIn(open).get(node)?.kind === 'internal');
  return (isOneChip ? inner.find((node) => namesOf(open, node).category === 'display') : undefined) ?? device;
}

/** Functions with a device that moves bulk data at or below them. */
export const bulkCarriersIn = cached((open) => {
  const carriers = new Set<FunctionNode>();
  for (const node of open.tree.nodes.toReversed()) {
    if (movesBulkData(open, node)) carriers.add(node);
    if (node.parent && carriers.has(node)) carriers.add(node.parent);
  }
  return carriers;
});
