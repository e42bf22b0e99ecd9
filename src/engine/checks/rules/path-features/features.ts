/** Whether the features that need more than the device's consent survive the way up to the root complex. */
import type { FunctionNode } from '../../../../pci/tree';
import type { Block } from '../../../../registers/block';
import type { CapabilityDefinition } from '../../../../registers/capability';
import { ptm, ptmCapabilities, ptmControl } from '../../../../registers/extended/ptm';
import { capabilitiesOf, capabilityBlock, portTypeOf } from '../../../../registers/function-capabilities';
import { express, expressCapabilities, PortType } from '../../../../registers/standard/express';
import { deviceCapabilities2, deviceControl2 } from '../../../../registers/standard/express/device-2';
import type { Field } from '../../../../registers/table';
import type { Evidence } from '../../rule';

export const FEATURE_NAMES = { atomics: 'AtomicOps', ltr: 'LTR', ptm: 'PTM', tag10: '10-bit tags' } as const;
export type PathFeature = keyof typeof FEATURE_NAMES;

/** A flag of one function. Without a block, the function lacks the register or the input does. */
export interface Bit {
  node: FunctionNode;
  field: Field;
  block?: Block;
  isSet: boolean | undefined;
}

export interface Obstacle {
  hop: FunctionNode;
  /** Follows the hop's address: "does not route AtomicOps". */
  reason: string;
  bit: Bit;
  /** It is a setting, which flipping `bit` mends. */
  isSetting: boolean;
}

export type FeatureState =
  | { state: 'holds' | 'unsupported' | 'unknown' }
  /** The device has it on. `obstacles` run from the root down, and the first one's keys are repeated. */
  | ({ state: 'broken'; enable: Bit; obstacles: Obstacle[] } & Obstacle)
  /** The device has it off. `obstacle` is what would break it. */
  | { state: 'unused'; obstacle?: Obstacle };

export type FeatureStates = Record<PathFeature, FeatureState>;

interface Need {
  bit: Bit;
  reason: string;
  /** What a control bit has to be. A capability bit has to be set. */
  setting?: boolean;
}

function bitOf(node: FunctionNode, definition: CapabilityDefinition, field: Field): Bit {
  const block = capabilityBlock(node.fn, definition);
  if (!block) return { node, field, isSet: capabilitiesOf(node.fn).complete ? false : undefined };
  // Version 1 of the capability ends before the second set of registers.
  if (definition === express && (block.read(expressCapabilities.version) ?? 2) < 2)
    return { node, field, isSet: false };
  return { node, field, block, isSet: block.isSet(field) };
}

const expressBit = (node: FunctionNode, field: Field) => bitOf(node, express, field);
const is = (node: FunctionNode, type: number) => portTypeOf(node.fn) === type;

export function evidenceOf({ node, block, field }: Bit): Evidence {
  return block ? { node, block, field } : { node, text: `It has no register with ${field.name}.` };
}

function atomicNeeds(hop: FunctionNode): Need[] {
  if (is(hop, PortType.rootPort)) {
    const sizes = [deviceCapabilities2.atomic64, deviceCapabilities2.atomic32, deviceCapabilities2.atomic128];
    const bits = sizes.map((field) => expressBit(hop, field));
    const bit = bits.find(({ isSet }) => isSet) ?? bits.find(({ isSet }) => isSet === undefined) ?? bits[0]!;
    return [{ bit, reason: 'does not complete AtomicOps' }];
  }
  const routing = { bit: expressBit(hop, deviceCapabilities2.atomicRouting), reason: 'does not route AtomicOps' };
  // On the way up, a request leaves a switch by its upstream port.
  return is(hop, PortType.upstreamPort)
    ? [routing, { bit: expressBit(hop, deviceControl2.atomicBlocking), reason: 'blocks AtomicOps', setting: false }]
    : [routing];
}

/** In a device with several functions, function 0 holds the switch for all. */
function ltrEnableOf(node: FunctionNode): Bit {
  const first = node.parent?.children[0];
  const isGoverned = first?.fn.device === 0 && first.fn.function === 0 && !is(node, PortType.downstreamPort);
  return expressBit(isGoverned ? first : node, deviceControl2.ltr);
}

function ltrNeeds(hop: FunctionNode): Need[] {
  return [
    { bit: expressBit(hop, deviceCapabilities2.ltr), reason: 'does not support LTR' },
    { bit: ltrEnableOf(hop), reason: 'has LTR off', setting: true },
  ];
}

function ptmNeeds(hop: FunctionNode): Need[] {
  // A switch's upstream port, or a function beside it, speaks for the downstream ports.
  if (is(hop, PortType.downstreamPort)) return [];
  const beside = is(hop, PortType.upstreamPort) ? (hop.parent?.children ?? []) : [];
  const holder = [hop, ...beside].find(({ fn }) => capabilityBlock(fn, ptm)) ?? hop;
  return [
    { bit: bitOf(holder, ptm, ptmCapabilities.responder), reason: 'does not answer PTM requests' },
    { bit: bitOf(holder, ptm, ptmControl.enable), reason: 'has PTM off', setting: true },
  ];
}

/** Switches pass the two extra bits on whether or not they know them, so only the completer counts. */
function tagNeeds(hop: FunctionNode): Need[] {
  return is(hop, PortType.rootPort)
    ? [{ bit: expressBit(hop, deviceCapabilities2.tag10Completer), reason: 'does not complete 10-bit tags' }]
    : [];
}

/** `needs` has a list for each hop, from the device up. `isWhole` says that they reach the far end. */
function judge(isSupported: boolean | undefined, enable: Bit, needs: Need[][], isWhole: boolean): FeatureState {
  if (isSupported === false) return { state: 'unsupported' };
  const obstacles = needs.toReversed().flatMap((ofHop): Obstacle[] => {
    const unmet = ofHop.find(({ bit, setting = true }) => bit.isSet === !setting);
    if (!unmet) return [];
    return [{ hop: unmet.bit.node, reason: unmet.reason, bit: unmet.bit, isSetting: unmet.setting !== undefined }];
  });
  const [obstacle] = obstacles;
  if (enable.isSet === undefined) return { state: 'unknown' };
  if (!enable.isSet) return { state: 'unused', obstacle };
  if (obstacle) return { state: 'broken', enable, obstacles, ...obstacle };
  return { state: isWhole && needs.flat().every(({ bit }) => bit.isSet !== undefined) ? 'holds' : 'unknown' };
}

/** `nodes` run from a device up to its root port. */
export function featuresAlong(nodes: readonly FunctionNode[]): FeatureStates {
  const device = nodes[0];
  const unknown = { state: 'unknown' } as const;
  if (!device) return { atomics: unknown, ltr: unknown, ptm: unknown, tag10: unknown };
  const rootPort = nodes.findIndex((node) => is(node, PortType.rootPort));
  const isWhole = rootPort > 0;
  const hops = nodes.slice(1, rootPort < 0 ? undefined : rootPort + 1);
  const clock = hops.findIndex((hop) => bitOf(hop, ptm, ptmControl.root).isSet);
  const atomicEnable = expressBit(device, deviceControl2.atomicRequester);
  return {
    // No bit says that a function can request AtomicOps.
    atomics: judge(atomicEnable.block ? true : atomicEnable.isSet, atomicEnable, hops.map(atomicNeeds), isWhole),
    ltr: judge(expressBit(device, deviceCapabilities2.ltr).isSet, ltrEnableOf(device), hops.map(ltrNeeds), isWhole),
    ptm: judge(
      bitOf(device, ptm, ptmCapabilities.requester).isSet,
      bitOf(device, ptm, ptmControl.enable),
      (clock < 0 ? hops : hops.slice(0, clock + 1)).map(ptmNeeds),
      isWhole || clock >= 0,
    ),
    tag10: judge(
      expressBit(device, deviceCapabilities2.tag10Requester).isSet,
      expressBit(device, deviceControl2.tag10Requester),
      hops.map(tagNeeds),
      isWhole,
    ),
  };
}
