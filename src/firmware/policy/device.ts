/** A PCI Express function as the policy sees it: registers over the bus, and its neighbours. */
import type { ConfigAccess } from '../../emulator/config-access';
import { shortAddress, type Address } from '../../pci/address';
import type { CapabilityDefinition } from '../../registers/capability';
import {
  l1Substates,
  l1SubstatesCapabilities,
  l1SubstatesControl1,
  l1SubstatesControl2,
} from '../../registers/extended/l1-substates';
import { ptm, ptmCapabilities, ptmControl } from '../../registers/extended/ptm';
import { express, expressCapabilities, facesDownstream, PortType } from '../../registers/standard/express';
import { deviceCapabilities2, deviceControl2 } from '../../registers/standard/express/device-2';
import type { Field } from '../../registers/table';
import { findCapability, type CapabilityList } from '../../registers/walk';
import { BusBlock } from '../function-access';

/** What enumeration found of a physical function. */
export interface Enumerated {
  id: string;
  parentId: string | undefined;
  address: Address;
  list: CapabilityList;
}

export interface Device extends Enumerated {
  name: string;
  access: ConfigAccess;
  type: number | undefined;
  parent: Device | undefined;
  children: Device[];
}

/** Ends a decision before it has written anything. */
export class Undecided {
  constructor(readonly reason: string) {}
}

const HOLDERS = new Map([
  ...[l1SubstatesCapabilities, l1SubstatesControl1, l1SubstatesControl2].map(
    ({ register }) => [register, l1Substates] as const,
  ),
  ...[ptmCapabilities, ptmControl].map(({ register }) => [register, ptm] as const),
]);

function blockIn({ access, address, list }: Device, definition: CapabilityDefinition): BusBlock | undefined {
  const found = findCapability(list.capabilities, definition);
  return found && new BusBlock(access, address, found.offset, found.offset + found.size);
}

export const blockFor = (device: Device, field: Field) => blockIn(device, HOLDERS.get(field.register) ?? express);

/** A register that the function is known to lack reads zero. Unknown bits end the decision. */
export function read(device: Device, field: Field): number {
  const block = blockFor(device, field);
  if (!block && device.list.complete) return 0;
  if (block && device.type === undefined)
    giveUp(`${device.name} does not answer, or the input does not give its port type`);
  const isSecond = field.register === deviceCapabilities2.register || field.register === deviceControl2.register;
  if (isSecond && read(device, expressCapabilities.version) < 2) return 0;
  const value = block?.read(field);
  // Older lspci does not print this enable, which is fixed at zero without its capability.
  if (
    value === undefined &&
    field === deviceControl2.tag10Requester &&
    !read(device, deviceCapabilities2.tag10Requester)
  )
    return 0;
  if (value === undefined) giveUp(`the input does not give ${field.name} of ${device.name}`);
  return value;
}

/** Parents come first. Functions known to be conventional are left out. */
export function devicesAmong(access: ConfigAccess, functions: Enumerated[]): Device[] {
  const devices = new Map<string | undefined, Device>();
  for (const each of functions) {
    const parent = devices.get(each.parentId);
    const device: Device = { ...each, name: shortAddress(each.address), access, type: undefined, parent, children: [] };
    const block = blockIn(device, express);
    if (!block && each.list.complete) continue;
    const type = block?.read(expressCapabilities.portType);
    if (type !== undefined && type <= PortType.eventCollector) device.type = type;
    parent?.children.push(device);
    devices.set(each.id, device);
  }
  return [...devices.values()];
}

export const isPort = ({ type }: Device) => facesDownstream(type);
export const isIntegrated = ({ type }: Device) =>
  type === PortType.integratedEndpoint || type === PortType.eventCollector;
export const isEndpoint = ({ type }: Device) =>
  type === PortType.endpoint || type === PortType.legacyEndpoint || type === PortType.integratedEndpoint;
export const subtreeOf = (device: Device): Device[] => [device, ...device.children.flatMap(subtreeOf)];

/** From the root down to the device itself. */
export function pathTo(device: Device): Device[] {
  if (device.type === PortType.rootPort || isIntegrated(device)) return [device];
  if (!device.parent) giveUp(`the input shows no root port above ${device.name}`);
  return [...pathTo(device.parent), device];
}

export function giveUp(reason: string): never {
  // eslint-disable-next-line @typescript-eslint/only-throw-error -- A sparse input throws thousands, and stacks are slow.
  throw new Undecided(reason);
}
