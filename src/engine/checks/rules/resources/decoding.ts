/** What the input proves about a range: that it is answered, that it is missing, that it is a bus address. */
import { FIRST_VF_BAR_INDEX } from '../../../../pci/machine';
import { ancestorsOf, type FunctionNode } from '../../../../pci/tree';
import { barOffset, barsOf, resourceName, type Bar } from '../../../../registers/bars';
import { sriov, sriovControl } from '../../../../registers/extended/sr-iov';
import { capabilityBlock, portTypeOf } from '../../../../registers/function-capabilities';
import { headerDefinition } from '../../../../registers/headers';
import { command } from '../../../../registers/headers/common';
import { headerBlock, headerTypeOf } from '../../../../registers/identity';
import { PortType } from '../../../../registers/standard/express';
import { cached, type OpenMachine } from '../../../open-machine';
import { isFixed, resourcesOf, type Resource } from '../../../resources';

export const isVfBar = ({ bar }: Resource): boolean => bar !== undefined && bar.index >= FIRST_VF_BAR_INDEX;

export const hasFailed = ({ fn }: FunctionNode, resource: string): boolean =>
  fn.facts.failures?.some((failure) => failure.resource === resource) ?? false;

/** Undefined if the input does not say whether the function answers at this range. */
export function isDecoded(resource: Resource): boolean | undefined {
  const { node, space, bar } = resource;
  if (isVfBar(resource)) return capabilityBlock(node.fn, sriov)?.isSet(sriovControl.memory);
  const header = headerBlock(node.fn);
  // A ROM is off except while it is read, so an address that is left in it means nothing.
  if (bar?.kind === 'rom') return false;
  return header.isSet(command[space]);
}

/** Has an address that software chose, and may answer there. */
export const isLive = (resource: Resource): boolean =>
  resource.range !== undefined &&
  !isFixed(resource) &&
  resource.bar?.origin !== 'virtual' &&
  isDecoded(resource) !== false;

/** The whole machine is as a reset leaves it. An excerpt or a log of failures does not show that. */
export const hasAssignedNothing = (open: OpenMachine): boolean =>
  !open.tree.roots.some(({ bus }) => bus.detached) &&
  !open.tree.nodes.some(({ fn }) => fn.facts.failures) &&
  resourcesOf(open).every((resource) => !resource.bar || !resource.range || isFixed(resource));

/** Only a legacy endpoint of PCI Express may depend on I/O space. */
export const canDoWithoutIo = ({ fn }: FunctionNode): boolean =>
  portTypeOf(fn) === PortType.endpoint || barsOf(fn).some(({ kind }) => kind === 'mem32' || kind === 'mem64');

/** The bridges with an I/O BAR behind them, and those where its function has nothing else. */
export const ioBridgesOf = cached((open) => {
  const users = resourcesOf(open).flatMap(({ node, bar }) => (bar?.kind === 'io' ? [node] : []));
  return {
    used: new Set(users.flatMap(ancestorsOf)),
    needed: new Set(users.filter((node) => !canDoWithoutIo(node)).flatMap(ancestorsOf)),
  };
});

function isRegisterKnown({ fn }: FunctionNode, { index }: Bar): boolean {
  const start = index >= FIRST_VF_BAR_INDEX ? capabilityBlock(fn, sriov)?.offset : 0;
  const offset = barOffset(index, headerDefinition(headerTypeOf(fn) ?? 0));
  if (start === undefined || offset === undefined) return false;
  return fn.config.isKnown(start + offset + 2, start + offset + 4);
}

/** Undefined if the input names the BAR but not its address. */
export function isUnassigned({ node, bar, range }: Resource): boolean | undefined {
  if (!bar || range || bar.origin) return false;
  if (hasFailed(node, resourceName(bar.index))) return true;
  // A host bridge can map the kernel's address to bus address zero.
  if (bar.kernelBase !== undefined) return undefined;
  return isRegisterKnown(node, bar) || headerBlock(node.fn).isSet(command.memory) !== undefined ? true : undefined;
}
