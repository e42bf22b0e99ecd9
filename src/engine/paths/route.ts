/** The route from a function to another, or to the CPU. */
import type { Trace } from '../../emulator/trace';
import { shortAddress } from '../../pci/address';
import { InputError } from '../../pci/problems';
import type { FunctionNode } from '../../pci/tree';
import { portTypeOf } from '../../registers/function-capabilities';
import { PortType } from '../../registers/standard/express';
import type { Category } from '../categories';
import { isPort } from '../link-ends';
import { namesOf, referenceTo, referenceToRoot, type Reference } from '../naming';
import type { OpenMachine } from '../open-machine';
import { areOneDevice, distanceBetween, meetingOf, numaNodeOf, wayUp } from './distance';
import { peerTraffic, type PeerTraffic } from './peer-traffic';
import { featuresOf, type EndFeatures } from './surviving-features';
import type { Distance } from './terms';
import { formatRate, linkAbove, narrowestOf, payloadAlong, type Narrowest, type RouteLink } from './throughput';

export interface RouteHop extends Reference {
  category: Category | 'root';
  role?: string;
  /** The link crossed on the way to the next hop. */
  link?: RouteLink;
}

export interface Route {
  title: string;
  hops: RouteHop[];
  /** Absent for the CPU. */
  distance?: Distance;
  payload: number | undefined;
  narrowest: Narrowest | undefined;
  /** `narrowest` and `payload` in words. */
  throughput: { headline: string; detail: string };
  /** There and back; empty for the CPU. */
  traffic: (PeerTraffic & { direction: string })[];
  features: EndFeatures[];
}

const ROLES: Readonly<Record<number, string>> = {
  [PortType.rootPort]: 'root port',
  [PortType.upstreamPort]: 'upstream port',
  [PortType.downstreamPort]: 'downstream port',
};

/** Without `to`, the far end is the CPU. The hops are those of a request that `from` starts. */
export function routeBetween(open: OpenMachine, from: FunctionNode, to?: FunctionNode): Route {
  const [near, far] = [shortAddress(from.address), to ? shortAddress(to.address) : 'the CPU'];
  const distance = to && distanceBetween(open, from, to);
  if (distance === 'X') throw new InputError(`Both ends are ${near}. Choose another function, or the CPU.`);
  if (distance === 'NTB')
    throw new InputError(`${near} and ${far} belong to different processors. Choose two on one side of the bridge.`);
  const traffic = to
    ? [
        { ...peerTraffic(open, from, to), direction: `${near} to ${far}` },
        { ...peerTraffic(open, to, from), direction: `${far} to ${near}` },
      ]
    : [];
  const hops = hopsOf(open, from, to, traffic[0]?.outcome === 'redirected');
  const links = hops.flatMap(({ link }) => link ?? []);
  const payload = payloadAlong(
    open,
    hops.flatMap(({ id }) => open.tree.byId.get(id) ?? []),
  );
  const narrowest = narrowestOf(links, payload);
  return {
    title: `Path from ${near} to ${far}`,
    hops,
    distance,
    payload,
    narrowest,
    throughput: throughputText(open, narrowest, payload, links.length),
    traffic,
    features: (to ? [from, to] : [from]).map((end) => featuresOf(open, end)),
  };
}

function hopsOf(open: OpenMachine, from: FunctionNode, to: FunctionNode | undefined, isRedirected: boolean) {
  const { bridge, legs } =
    to && !isRedirected ? meetingOf(from, to) : { bridge: undefined, legs: [wayUp(from), to ? wayUp(to) : []] };
  const [up, down] = [legs[0], legs[1].toReversed()];
  const hopAt = (node: FunctionNode): RouteHop => ({
    ...referenceTo(open, node),
    category: namesOf(open, node).category,
    role: ROLES[portTypeOf(node.fn) ?? -1],
  });
  const rootAbove = (node: FunctionNode): RouteHop => {
    const numaNode = numaNodeOf(open, node);
    return {
      ...referenceToRoot(node.root),
      name: node.root.bus.detached ? 'Bus whose bridges the input leaves out' : 'Host bridge',
      category: 'root',
      role: numaNode === undefined ? undefined : `NUMA ${numaNode}`,
    };
  };
  if (to && !isRedirected && areOneDevice(open, from, to)) return [hopAt(from), hopAt(to)];
  // Functions that share a link reach each other without crossing it.
  const sharesLink = !!bridge && isPort(bridge) && up.length > 0 && down.length > 0;
  const linkOver = (node: FunctionNode | undefined) =>
    node && !(sharesLink && node.parent === bridge) ? linkAbove(open, node) : undefined;
  const roots = to && to.root !== from.root ? [from, to] : [from];
  const top = sharesLink ? [] : bridge ? [hopAt(bridge)] : roots.map(rootAbove);
  if (top.length > 0) top.at(-1)!.link = linkOver(down[0]);
  return [
    ...up.map((node) => ({ ...hopAt(node), link: linkOver(node) })),
    ...top,
    ...down.map((node, index) => ({ ...hopAt(node), link: linkOver(down[index + 1]) })),
  ];
}

function throughputText(
  open: OpenMachine,
  narrowest: Narrowest | undefined,
  payload: number | undefined,
  linkCount: number,
): Route['throughput'] {
  if (linkCount === 0) return { headline: 'No link', detail: 'The input shows no PCI Express link on this route.' };
  if (!narrowest) return { headline: 'Rate unknown', detail: 'The input gives the rate of no link on this route.' };
  const { link, encoded, usable, unknownLinks } = narrowest;
  const below = shortAddress(open.tree.byId.get(link.id)!.address);
  if (encoded === 0) return { headline: 'Link down', detail: `The link above ${below} is down.` };
  const sentences = [
    `The narrowest link is ${link.label}, above ${below}: ${formatRate(encoded)} after encoding.`,
    payload
      ? `Payloads of ${payload} bytes leave ${formatRate(usable!)}.`
      : 'The payload size is unknown, so its overhead is not taken off.',
    link.couldBe && `Both of its ends support ${link.couldBe}.`,
    unknownLinks > 0 && `${unknownLinks === 1 ? 'One link' : `${unknownLinks} links`} of unknown rate may be narrower.`,
  ];
  return {
    headline: `${unknownLinks > 0 || !payload ? 'At most ' : ''}${formatRate(usable ?? encoded)}`,
    detail: sentences.filter(Boolean).join(' '),
  };
}

export function traceOf({ title, hops, narrowest }: Route): Trace {
  return {
    title,
    isClaimed: narrowest?.encoded !== 0,
    hops: hops.map(({ id, address, name, role, link }) => ({
      id,
      text: `${address} ${name}${role ? ` (${role})` : ''}${link ? `, then ${link.label}` : ''}`,
    })),
  };
}
