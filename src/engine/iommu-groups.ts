/** IOMMU groups: those that the input states, and for the other functions those that Linux would form from ACS. */
import { groupBy } from '../pci/grouping';
import { sortedByAddress, type FunctionNode, type Tree } from '../pci/tree';
import { acs, acsCapability, acsControl } from '../registers/extended/acs';
import { capabilitiesOf, capabilityBlock, portTypeOf } from '../registers/function-capabilities';
import { headerType } from '../registers/headers/common';
import { classOf, headerBlock, idsOf, isBridge, readsAsVirtual } from '../registers/identity';
import { PortType } from '../registers/standard/express';
import { virtualFunctionsIn } from '../registers/virtual-functions';
import { cached } from './open-machine';

export interface IommuGroup {
  /** A predicted number only tells groups apart; the kernel's may differ. */
  number: number;
  isPredicted: boolean;
}

/** Undefined where the input does not say. */
type Answer = boolean | undefined;

const ISOLATING_CONTROLS = ['sourceValidation', 'requestRedirect', 'completionRedirect', 'upstreamForwarding'] as const;
const HOST_BRIDGE_CLASS = 0x0600;
const INTEL = 0x8086;
const X86_VENDORS = [INTEL, 0x1022, 0x1d94, 0x1d17];
const NEVER_ISOLATING: number[] = [PortType.toPciBridge, PortType.fromPciBridge, PortType.eventCollector];

const allOf = (answers: Answer[]): Answer =>
  !answers.includes(false) && (answers.includes(undefined) ? undefined : true);
const slotOf = ({ parent, root, address }: FunctionNode) =>
  `${(parent ?? root).id} ${address.domain} ${address.bus} ${address.device}`;

/**
 * On x86, Linux turns ACS on wherever it can as soon as it uses an IOMMU. So a machine with none of it on ran without
 * one, and the capabilities say what its groups would be. Elsewhere an IOMMU may well run with the controls off.
 */
function ranWithoutIommu({ nodes }: Tree): boolean {
  const isX86 = nodes.some(
    ({ fn, parent }) => !parent && classOf(fn) === HOST_BRIDGE_CLASS && X86_VENDORS.includes(idsOf(fn).vendor ?? 0),
  );
  const showsIommu = ({ fn }: FunctionNode) =>
    fn.facts.iommuGroup !== undefined || capabilityBlock(fn, acs)?.isSet(acsControl.requestRedirect);
  return isX86 && !nodes.some(showsIommu);
}

function hasIsolatingAcs({ fn }: FunctionNode, assumesControlsOn: boolean): Answer {
  const block = capabilityBlock(fn, acs);
  if (!block) return capabilitiesOf(fn).complete ? false : undefined;
  if (assumesControlsOn) return true;
  // What a function does not offer, it has no need of.
  return allOf(
    ISOLATING_CONTROLS.map((name) => {
      const [isOffered, isOn] = [block.isSet(acsCapability[name]), block.isSet(acsControl[name])];
      return isOn || isOffered === false ? true : isOffered && isOn;
    }),
  );
}

/** For each function, whether all that it sends or passes on has to go up towards the IOMMU. */
function isolationIn(tree: Tree) {
  const assumesControlsOn = ranWithoutIommu(tree);
  const virtual = virtualFunctionsIn(tree);
  const isVirtual = (node: FunctionNode) => virtual.has(node) || readsAsVirtual(node.fn);
  const slots = groupBy(
    tree.nodes.filter((node) => !isVirtual(node)),
    slotOf,
  );
  function isolates(node: FunctionNode): Answer {
    const { fn } = node;
    if (isVirtual(node)) return true;
    const type = portTypeOf(fn);
    if (type === undefined) return capabilitiesOf(fn).complete ? false : undefined;
    if (NEVER_ISOLATING.includes(type)) return false;
    // Intel's VT-d specification has its integrated endpoints translate peer traffic too, and Linux relies on that.
    if (type === PortType.integratedEndpoint && idsOf(fn).vendor === INTEL) return true;
    const hasPeers =
      type === PortType.rootPort ||
      type === PortType.downstreamPort ||
      fn.function > 0 ||
      slots.get(slotOf(node))!.length > 1 ||
      headerBlock(fn).isSet(headerType.multiFunction);
    return !hasPeers || hasIsolatingAcs(node, assumesControlsOn);
  }
  return new Map(tree.nodes.map((node) => [node, isolates(node)]));
}

/** A key for each function whose group follows from the input. Functions with one key share a group. */
export function predictedGroupKeys(tree: Tree): Map<FunctionNode, string> {
  const isolation = isolationIn(tree);
  const isolatesUpToRoot = new Map<FunctionNode, Answer>();
  const keys = new Map<FunctionNode, string>();
  for (const node of tree.nodes) {
    if (node.root.bus.detached) continue;
    const { parent, fn } = node;
    const [own, above] = [isolation.get(node), parent ? isolatesUpToRoot.get(parent) : true];
    // What lies behind an endpoint, such as Intel's VMD, sends under that endpoint's requester ID.
    isolatesUpToRoot.set(node, allOf([own, above, isBridge(fn)]));
    if (above === undefined) continue;
    const key = above ? (own === undefined ? undefined : own ? node.id : slotOf(node)) : keys.get(parent!);
    if (key !== undefined) keys.set(node, key);
  }
  return keys;
}

export const iommuGroupsOf = cached(({ tree }): Map<FunctionNode, IommuGroup> => {
  const keys = predictedGroupKeys(tree);
  const groups = new Map<FunctionNode, IommuGroup>();
  const numbers = new Map<string, number>();
  let unused = 0;
  for (const node of tree.nodes) {
    const [number, key] = [node.fn.facts.iommuGroup, keys.get(node)];
    if (number === undefined) continue;
    groups.set(node, { number, isPredicted: false });
    if (key !== undefined && !numbers.has(key)) numbers.set(key, number);
    unused = Math.max(unused, number + 1);
  }
  for (const node of sortedByAddress([...keys.keys()].filter((each) => !groups.has(each)))) {
    const key = keys.get(node)!;
    if (!numbers.has(key)) numbers.set(key, unused++);
    groups.set(node, { number: numbers.get(key)!, isPredicted: true });
  }
  return groups;
});

export const iommuMembersOf = cached((open) => {
  const groups = iommuGroupsOf(open);
  return groupBy(sortedByAddress([...groups.keys()]), (node) => groups.get(node)!.number);
});
