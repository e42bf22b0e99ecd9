/** The links of a route, and what the narrowest of them carries. */
import type { FunctionNode } from '../../pci/tree';
import { capabilitiesOf, capabilityBlock, portTypeOf } from '../../registers/function-capabilities';
import { formatLink } from '../../registers/link';
import { express, PortType } from '../../registers/standard/express';
import { deviceControl } from '../../registers/standard/express/device';
import { isPort, isSwitch, linkAt } from '../link-ends';
import type { OpenMachine } from '../open-machine';
import { hasGapAbove, physicalOf } from './distance';

export interface RouteLink {
  /** The function at its lower end. */
  id: string;
  /** "Gen4 x16", or why that is not known. */
  label: string;
  /** GB/s in each direction after line encoding; zero while the link is down. */
  encoded?: number;
  hasFlits?: boolean;
  /** What both ends support, where it runs below that. */
  couldBe?: string;
}

/** Undefined where no link lies above the function: inside a switch or the root complex. */
export function linkAbove(open: OpenMachine, node: FunctionNode): RouteLink | undefined {
  const { id, parent } = node;
  const hasGap = hasGapAbove(open, node);
  if (isPort(node) || (parent && isSwitch(parent)))
    return hasGap && portTypeOf(node.fn) !== PortType.rootPort ? { id, label: 'link unknown' } : undefined;
  const ends = linkAt(node);
  if (!ends) {
    if (!parent && !hasGap) return undefined;
    const isConventional = parent && !hasGap && !isPort(parent) && capabilitiesOf(parent.fn).complete;
    return { id, label: isConventional ? 'PCI bus, rate unknown' : 'link unknown' };
  }
  const { speed, width } = (ends.deviceLink?.width ? ends.deviceLink : (ends.portLink ?? ends.deviceLink)) ?? {};
  if (width === 0) return { id, label: 'link down', encoded: 0 };
  const { couldBe } = ends;
  return {
    id,
    label: ends.label || 'link unknown',
    encoded: ends.bandwidth,
    hasFlits: speed !== undefined && speed >= 64,
    couldBe: couldBe.speed || couldBe.width ? formatLink(couldBe.speed ?? speed, couldBe.width ?? width) : undefined,
  };
}

const SMALLEST_PAYLOAD = 128;
const LARGEST_PAYLOAD_CODE = 5;

/** The smallest Max_Payload_Size in use among these functions, in bytes. */
export function payloadAlong(open: OpenMachine, nodes: readonly FunctionNode[]): number | undefined {
  const sizes = nodes.flatMap((node) => {
    // A virtual function's field is reserved: its physical function's applies.
    const { fn } = physicalOf(open, node);
    const block = capabilityBlock(fn, express);
    if (!block && capabilitiesOf(fn).complete) return [];
    const code = block?.read(deviceControl.maxPayload);
    return [code === undefined || code > LARGEST_PAYLOAD_CODE ? undefined : SMALLEST_PAYLOAD << code];
  });
  if (sizes.includes(SMALLEST_PAYLOAD)) return SMALLEST_PAYLOAD;
  const known = sizes.filter((size) => size !== undefined);
  return known.length > 0 && known.length === sizes.length ? Math.min(...known) : undefined;
}

/**
 * The share of a link's encoded rate that is data, in full-size writes to 64-bit addresses. Each has a 16-byte header
 * and 8 bytes of framing, sequence number and LCRC. Flits replace those 8 with 6 link-layer bytes in every 242.
 */
export function payloadShare(payload: number, hasFlits = false): number {
  return hasFlits ? (236 / 242) * (payload / (payload + 16)) : payload / (payload + 24);
}

export interface Narrowest {
  link: RouteLink;
  encoded: number;
  /** Undefined without a payload size. */
  usable: number | undefined;
  /** Links whose rate the input does not give, and which may be narrower. */
  unknownLinks: number;
}

export function narrowestOf(links: readonly RouteLink[], payload: number | undefined): Narrowest | undefined {
  const known = links.filter(({ encoded }) => encoded !== undefined);
  const [link] = known.toSorted((a, b) => a.encoded! - b.encoded!);
  if (!link) return undefined;
  const encoded = link.encoded!;
  const usable = payload && Math.min(...known.map((each) => each.encoded! * payloadShare(payload, each.hasFlits)));
  const unknown = new Set(links.filter((each) => each.encoded === undefined).map(({ id }) => id));
  return { link, encoded, usable, unknownLinks: unknown.size };
}

export const formatRate = (gigabytes: number): string => `${gigabytes.toFixed(gigabytes < 10 ? 2 : 1)} GB/s`;
