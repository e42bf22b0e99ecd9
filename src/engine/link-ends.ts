import type { Link } from '../pci/machine';
import type { FunctionNode } from '../pci/tree';
import { capabilityBlock, portTypeOf } from '../registers/function-capabilities';
import { status } from '../registers/headers/common';
import { busesOf, isBridge } from '../registers/identity';
import { formatLink, linkBandwidth, linkOf } from '../registers/link';
import { express, facesDownstream, PortType } from '../registers/standard/express';
import { linkStatus } from '../registers/standard/express/link';
import { cached, type OpenMachine } from './open-machine';

/** A link, from whichever of its ends the input describes. */
export interface LinkEnds {
  port: FunctionNode | undefined;
  device: FunctionNode | undefined;
  portLink: Link | undefined;
  deviceLink: Link | undefined;
  /** "Gen4 x16"; empty while the link is down or unknown. */
  label: string;
  /** GB/s in each direction. */
  bandwidth: number | undefined;
  /** What both ends could do, where the link runs below that. */
  couldBe: { speed?: number; width?: number };
}

const STATUS_OFFSET = status.register.offset;

/** lspci ran without root, or the input is only a list or a tree. */
const hidesCapabilities = ({ fn }: FunctionNode) => fn.facts.accessDenied ?? fn.config.knownAt(STATUS_OFFSET) === 0;

/** The bridge is the near end of a link. Without its capabilities, that is told from the shape of the tree. */
export function isPort(node: FunctionNode): boolean {
  const type = portTypeOf(node.fn);
  if (type !== undefined || !isBridge(node.fn)) return facesDownstream(type);
  if (node.children.some(({ fn }) => fn.device !== 0) || node.fn.config.isKnown(0, 0x100)) return false;
  return node.parent ? isSwitch(node.parent) : !node.root.bus.detached && hidesCapabilities(node);
}

export function isSwitch(node: FunctionNode): boolean {
  const type = portTypeOf(node.fn);
  if (type !== undefined) return type === PortType.upstreamPort;
  return (
    hidesCapabilities(node) &&
    !!node.parent &&
    node.children.length > 0 &&
    node.children.every(({ fn }) => isBridge(fn)) &&
    isPort(node.parent)
  );
}

/** The link that a function is an end of: below it if it is a port, else above it. */
export function linkAt(node: FunctionNode): LinkEnds | undefined {
  const asPort = isPort(node);
  const port = asPort ? node : node.parent && isPort(node.parent) ? node.parent : undefined;
  // A virtual function's link status is reserved, so function 0 speaks for the device.
  const device = port ? port.children[0] : node;
  const portLink = port && linkOf(port.fn);
  const deviceLink = device && linkOf(device.fn);
  const { speed, width } = (deviceLink?.width ? deviceLink : (portLink ?? deviceLink)) ?? {};
  if (!portLink && !deviceLink) return undefined;
  const best = (key: 'maxSpeed' | 'maxWidth', now: number | undefined) => {
    const both = Math.min(portLink?.[key] ?? 0, deviceLink?.[key] ?? 0);
    return now && width && now < both ? both : undefined;
  };
  return {
    port,
    device,
    portLink,
    deviceLink,
    label: width ? formatLink(speed, width) : '',
    bandwidth: speed && width ? linkBandwidth(speed, width) : undefined,
    couldBe: { speed: best('maxSpeed', speed), width: best('maxWidth', width) },
  };
}

/** A port with nothing listed behind it is empty, unless its link is up: then the input leaves the device out. */
export function hasUnlistedDevice(port: FunctionNode): boolean {
  return port.children.length === 0 && capabilityBlock(port.fn, express)?.isSet(linkStatus.active) === true;
}

const hasDetachedBus = cached(({ machine }) => machine.roots.some(({ detached }) => detached));

/** The input gives neither the port's bus nor its link state, so any of the buses that are drawn apart may be its own. */
export function mayLeadAnywhere(open: OpenMachine, port: FunctionNode): boolean {
  const isOpaque = port.children.length === 0 && busesOf(port.fn)?.secondary === undefined;
  return isOpaque && linkOf(port.fn)?.width !== 0 && hasDetachedBus(open);
}
