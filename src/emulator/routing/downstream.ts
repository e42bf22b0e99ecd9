/** A memory or I/O request on one bus, and from there down through the bridges. */
import { shortAddress } from '../../pci/address';
import type { AddressSpace } from '../../pci/host';
import { compareBigints, prefixedHex } from '../../pci/numbers';
import { descendantsOf, type FunctionNode, type Tree } from '../../pci/tree';
import { classOf } from '../../registers/identity';
import { whyHeldDown } from '../link-training';
import type { Hop } from '../trace';
import { decodersOf, holds, type Decoder } from './decoders';
import type { Target } from './targets';

export interface Request {
  space: AddressSpace;
  address: bigint;
}

export interface Route {
  hops: Hop[];
  /** Absent if nobody claims it. */
  target?: Target;
}

export const after = (hops: Hop[], route: Route): Route => ({ ...route, hops: [...hops, ...route.hops] });

const ISA_BRIDGE_CLASS = 0x0601;
const LEGACY = { io: { base: 0n, limit: 0xfffn }, memory: { base: 0xa0000n, limit: 0xfffffn } };

export const isLegacy = ({ space, address }: Request): boolean => holds(LEGACY[space], address);

const matching = (tree: Tree, nodes: readonly FunctionNode[], { space, address }: Request) =>
  nodes.flatMap((node) => decodersOf(tree, node).filter((each) => each.space === space && each.match(address)));

const refusalOf = (decoder: Decoder, address: bigint) =>
  decoder.gates.find(({ isOpen }) => isOpen === false)?.name ?? decoder.exclusion?.(address);

/** The window by which an address belongs behind a bridge, whatever its command bits say. */
export function windowHolding(tree: Tree, bridge: FunctionNode, request: Request): Decoder | undefined {
  return matching(tree, [bridge], request).find(
    (each) =>
      !each.target &&
      !each.isSubtractive &&
      each.match(request.address) === 'certain' &&
      !each.exclusion?.(request.address),
  );
}

function follow(tree: Tree, decoder: Decoder, request: Request): Route {
  const { node, title, gates } = decoder;
  const doubts = gates.filter(({ isOpen }) => isOpen === undefined).map(({ name }) => `that ${name} is set`);
  if (decoder.match(request.address) === 'possible')
    doubts.push(`that ${title} ${decoder.target ? 'is large enough' : 'is forwarded there'}`);
  const assumption = doubts.length > 0 && {
    assumption: `For ${shortAddress(node.address)}, this assumes what the input does not say: ${doubts.join(', and ')}.`,
  };
  const target = decoder.target?.(request.address);
  if (!target) {
    const heldDown = whyHeldDown(node.fn);
    if (heldDown)
      return { hops: [{ id: node.id, text: `${shortAddress(node.address)} lets nothing through: ${heldDown}.` }] };
    const hop = {
      id: node.id,
      text: `${shortAddress(node.address)} forwards it downstream by ${title}.`,
      ...assumption,
    };
    return after([hop], routeDown(tree, node.children, request, `behind ${shortAddress(node.address)}`));
  }
  const place = target.resource.startsWith('vga') ? '' : `, at offset ${prefixedHex(target.offset)}`;
  return {
    target,
    hops: [
      {
        id: target.node.id,
        text: `${shortAddress(target.node.address)} claims it by ${title}${place}.`,
        ...assumption,
      },
    ],
  };
}

/** Undefined unless one of `nodes` takes the request by a BAR or a window. */
export function positiveRoute(tree: Tree, nodes: readonly FunctionNode[], request: Request): Route | undefined {
  const { address } = request;
  const candidates = matching(tree, nodes, request).filter((each) => !each.isSubtractive);
  const isCertain = (decoder: Decoder) => decoder.match(address) === 'certain';
  const [first, ...rivals] = candidates.filter((each) => isCertain(each) && !refusalOf(each, address));
  if (first) {
    const route = follow(tree, first, request);
    const rival = rivals.find(({ node }) => node !== first.node);
    if (!rival) return route;
    const text = `${shortAddress(rival.node.address)} decodes it too, by ${rival.title}. On real hardware the result is undefined.`;
    return after([{ text, assumption: text }], route);
  }
  // Ranges do not overlap, so a guess cannot reach past the start of another.
  if (candidates.some(isCertain)) return undefined;
  const distance = (decoder: Decoder) => decoder.target?.(address).offset ?? -1n;
  const guesses = candidates.sort((a, b) => compareBigints(distance(a), distance(b)));
  const nearestBar = guesses.find(({ target }) => target);
  const bridges = new Map(guesses.filter(({ target }) => !target).map((each) => [each.node, each]));
  const routes = [...bridges.values(), ...(nearestBar ? [nearestBar] : [])]
    .filter((each) => !refusalOf(each, address))
    .map((each) => follow(tree, each, request))
    .filter(({ target }) => target);
  const offsetOf = ({ target }: Route) => (target?.kind === 'bar' ? target.offset : 0n);
  return routes.sort((a, b) => compareBigints(offsetOf(a), offsetOf(b)))[0];
}

/** `where` names the bus: "on bus 0000:00". */
export function routeDown(tree: Tree, nodes: readonly FunctionNode[], request: Request, where: string): Route {
  const positive = positiveRoute(tree, nodes, request);
  if (positive) return positive;
  const misses = nearMisses(tree, nodes, request);
  const subtractive = matching(tree, nodes, request).find(
    (each) => each.isSubtractive && !refusalOf(each, request.address),
  );
  const below = subtractive && follow(tree, subtractive, request);
  if (below?.target) return below;
  const isa = isLegacy(request) ? nodes.find(({ fn }) => classOf(fn) === ISA_BRIDGE_CLASS) : undefined;
  if (isa) {
    const text = `${shortAddress(isa.address)} takes it to the ISA bus by subtractive decode. The devices there are not modelled.`;
    return { target: { kind: 'outside' }, hops: [...misses, { id: isa.id, text }] };
  }
  if (misses.length === 0)
    return (
      below ?? {
        hops: [{ text: `No BAR or window ${where} holds ${prefixedHex(request.address)}, so nobody claims it.` }],
      }
    );
  return {
    hops: misses.map((hop, at) => (at === misses.length - 1 ? { ...hop, text: `${hop.text} Nobody claims it.` } : hop)),
  };
}

const MOST_MISSES = 4;

/** Those that would have taken the request but for a bit, and bridges that keep it from a BAR behind them. */
function nearMisses(tree: Tree, nodes: readonly FunctionNode[], request: Request): Hop[] {
  const { address } = request;
  const isPositive = (each: Decoder) => !each.isSubtractive && each.match(address) === 'certain';
  const missOf = (node: FunctionNode): Hop[] => {
    const name = shortAddress(node.address);
    const all = matching(tree, [node], request);
    const own = all.find(isPositive) ?? all.find(({ target }) => target);
    const refusal = own && refusalOf(own, address);
    if (own && refusal)
      return [
        { id: node.id, text: `${name} ${isPositive(own) ? 'has' : 'may have'} it in ${own.title}, but ${refusal}.` },
      ];
    const hidden = matching(tree, descendantsOf(node), request).find((each) => each.target && isPositive(each));
    if (!hidden) return [];
    const shut = all.map((each) => refusalOf(each, address)).find(Boolean);
    if (all.length > 0 && !shut) return [];
    const cause = shut ?? (hidden.title.includes('VGA') ? 'VGA Enable is clear' : 'none of its windows holds it');
    return [
      {
        id: node.id,
        text: `${name} leads to ${shortAddress(hidden.node.address)}, which has it in ${hidden.title}, but ${cause}.`,
      },
    ];
  };
  return nodes.flatMap(missOf).slice(0, MOST_MISSES);
}
