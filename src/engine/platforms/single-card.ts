/** Takes one card out of a machine and puts it in a platform's slot. */
import { shortAddress } from '../../pci/address';
import { ConfigSpace, EXTENDED_SIZE } from '../../pci/config-space';
import type { PciFunction } from '../../pci/machine';
import type { CardSlot, Platform } from '../../pci/platform';
import { InputError } from '../../pci/problems';
import { siblingsOf, type FunctionNode } from '../../pci/tree';
import { portTypeOf } from '../../registers/function-capabilities';
import { PCI_BRIDGE_CLASS } from '../../registers/identity';
import { facesDownstream, PortType } from '../../registers/standard/express';
import { virtualFunctionsIn } from '../../registers/virtual-functions';
import { withMachine, type OpenMachine } from '../open-machine';

/** A machine of just the card that holds `chosen`, or that is plugged into it, ready for `movedTo`. */
export function withOnlyCard(open: OpenMachine, chosen: FunctionNode, platform: Platform): OpenMachine {
  const virtual = virtualFunctionsIn(open.tree);
  const physicalOf = (node: FunctionNode) => virtual.get(node)?.physical ?? node;
  const node = isPort(chosen) ? chosen.children[0] : physicalOf(chosen);
  if (!node)
    throw new InputError(
      `${shortAddress(chosen.address)} is a port with nothing behind it. Name a function of a card.`,
    );

  // A link leads to one card, whose functions ARI may spread over every device number.
  const isAlone = node.parent !== undefined && isPort(node.parent);
  const card = siblingsOf(node).filter((each) => isAlone || physicalOf(each).fn.device === node.fn.device);
  const { device, port } = platform.slot ?? { device: 0, port: undefined };
  const shift = (port ? 0 : device) - (isAlone ? 0 : node.fn.device);
  const functions = card
    .map(({ fn }) => ({ ...fn, device: fn.device + shift }))
    .filter((fn) => fn.device >= 0 && fn.device < 32);
  const { segment, firstBus } = platform.bridges[0]!;
  const onRoot = port ? [rootPort(device, port, node.address.bus || 1, functions)] : functions;
  return withMachine(open, { roots: [{ domain: segment, bus: firstBus, functions: onRoot }] });
}

const isPort = ({ fn }: FunctionNode) => facesDownstream(portTypeOf(fn));

const EXPRESS_OFFSET = 0x40;
const EXPRESS_SIZE = 0x3c;

/** Only its ids, its header and its port type are the platform's word; the rest of its capability stays unknown. */
function rootPort(
  device: number,
  ids: NonNullable<CardSlot['port']>,
  bus: number,
  children: PciFunction[],
): PciFunction {
  const config = ConfigSpace.of(new Uint8Array(EXTENDED_SIZE));
  const dwords = {
    0x00: ids.vendorId | (ids.deviceId << 16),
    // Status: it has a capability list.
    0x04: 0x0010_0000,
    0x08: PCI_BRIDGE_CLASS << 16,
    // A type 1 header.
    0x0c: 0x0001_0000,
    0x18: (bus << 8) | (0xff << 16),
    // Closed windows; the prefetchable one has 64 bits.
    0x1c: 0x00f0,
    0x20: 0xfff0,
    0x24: 0x0001_fff1,
    0x34: EXPRESS_OFFSET,
    // INTA.
    0x3c: 0x0100,
    // PCI Express, version 2.
    [EXPRESS_OFFSET]: 0x0002_0010 | (PortType.rootPort << 20),
  };
  for (const [offset, value] of Object.entries(dwords)) config.write(Number(offset), 4, value);
  config.forget(EXPRESS_OFFSET + 4, EXPRESS_OFFSET + EXPRESS_SIZE);
  return { device, function: 0, config, facts: {}, children };
}
