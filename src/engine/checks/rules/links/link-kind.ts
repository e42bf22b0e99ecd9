/** Tells links made of wires from those whose registers only describe one. */
import type { FunctionNode } from '../../../../pci/tree';
import { capabilityBlock, portTypeOf } from '../../../../registers/function-capabilities';
import { classOf, idsOf } from '../../../../registers/identity';
import { linkOf } from '../../../../registers/link';
import { express, expressCapabilities, PortType } from '../../../../registers/standard/express';
import { namesOf } from '../../../naming';
import { cached, type OpenMachine } from '../../../open-machine';

/** `passedThrough` is a real device under a hypervisor's port: its true partner is in the host. */
export type LinkKind = 'wired' | 'tunnel' | 'internal' | 'emulated' | 'passedThrough';

const [AMD, AMD_GRAPHICS, INTEL, BROADCOM] = [0x1022, 0x1002, 0x8086, 0x1000];
/** QEMU, virtio, VMware, Hyper-V and VirtualBox. */
const HYPERVISOR_VENDORS = [0x1b36, 0x1af4, 0x15ad, 0x1414, 0x80ee];
/** QEMU's ioh3420, xio3130 and CXL ports borrow the ids of real chips. */
const BORROWED_PORTS = ['8086:3420', '104c:8233', '8086:7075', '19e5:a129'];
const Q35_HOST_BRIDGE = '8086:29c0';
/** The management endpoint of a Broadcom switch calls itself a SAS controller. */
const BROADCOM_MANAGEMENT = [0x00b2, 0x02b2];

const vendorOf = (node: FunctionNode) => idsOf(node.fn).vendor ?? -1;
const isMadeByHypervisor = (node: FunctionNode) => HYPERVISOR_VENDORS.includes(vendorOf(node));
const isGuest = cached((open) =>
  open.tree.nodes.some(
    (node) => isMadeByHypervisor(node) || (!node.parent && namesOf(open, node).ids === Q35_HOST_BRIDGE),
  ),
);

export function kindOf(open: OpenMachine, port: FunctionNode | undefined, device: FunctionNode): LinkKind {
  if (isMadeByHypervisor(device) && !port) return 'emulated';
  if (!port) return isThunderbolt(open, device) ? 'tunnel' : 'wired';
  if (isMadeByHypervisor(port) || (BORROWED_PORTS.includes(namesOf(open, port).ids ?? '') && isGuest(open))) {
    // QEMU's models of real cards all claim one lane at 2.5 GT/s.
    const { maxSpeed = 0, maxWidth = 0 } = linkOf(device.fn) ?? {};
    return !isMadeByHypervisor(device) && (maxSpeed > 2.5 || maxWidth > 1) ? 'passedThrough' : 'emulated';
  }
  if (isTunnel(open, port, device)) return 'tunnel';
  return isInsideChip(port, device) ? 'internal' : 'wired';
}

const isThunderbolt = (open: OpenMachine, node: FunctionNode) =>
  /Thunderbolt|USB4/.test(namesOf(open, node).device ?? '');

/** A tunnel reports 2.5 GT/s whatever it carries. The slot in an enclosure is a true link, and claims more. */
function isTunnel(open: OpenMachine, port: FunctionNode, device: FunctionNode): boolean {
  const [above, below] = [isThunderbolt(open, port), isThunderbolt(open, device)];
  if (above && (below || portTypeOf(port.fn) === PortType.rootPort)) return true;
  return (above || below) && linkOf(port.fn)?.maxSpeed === 2.5;
}

function isInsideChip(port: FunctionNode, device: FunctionNode): boolean {
  const [maker, vendor] = [vendorOf(port), vendorOf(device)];
  // Zen processors put their own functions behind bridges at devices 7 and 8.
  if (!port.parent)
    return (
      maker === AMD && [7, 8].includes(port.fn.device) && [AMD, AMD_GRAPHICS].includes(vendor) && hasSlot(port) !== true
    );
  if (maker < 0 || maker !== vendor || portTypeOf(port.fn) === PortType.rootPort) return false;
  if (portTypeOf(device.fn) === PortType.upstreamPort) return false;
  if ([AMD, AMD_GRAPHICS, INTEL].includes(vendor) || hasSlot(port) === false) return true;
  const isSystemPeripheral = (classOf(device.fn) ?? 0) >> 8 === 0x08;
  return isSystemPeripheral || (vendor === BROADCOM && BROADCOM_MANAGEMENT.includes(idsOf(device.fn).device ?? -1));
}

export const hasSlot = (port: FunctionNode) =>
  capabilityBlock(port.fn, express)?.isSet(expressCapabilities.slotImplemented);
