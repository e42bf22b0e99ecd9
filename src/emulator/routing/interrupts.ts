/** A legacy interrupt's way from a function's pin to a line of the interrupt controller. */
import { shortAddress } from '../../pci/address';
import type { PciFunction } from '../../pci/machine';
import { hex } from '../../pci/numbers';
import type { InterruptRoute } from '../../pci/platform';
import type { FunctionNode } from '../../pci/tree';
import { capabilityBlock, portTypeOf } from '../../registers/function-capabilities';
import { command } from '../../registers/headers/common';
import { interruptPin } from '../../registers/headers/shared';
import { headerBlock } from '../../registers/identity';
import { PortType } from '../../registers/standard/express';
import { msi, msiControl } from '../../registers/standard/msi';
import { msiX } from '../../registers/standard/msi-x';
import type { Hop, Trace } from '../trace';
import type { Host } from './host';

export interface InterruptTrace extends Trace {
  /** The table's entry, even where the function or the controller keeps the interrupt from arriving. */
  route?: InterruptRoute;
}

/** Pins count from 1. */
export const rotatePin = (pin: number, device: number): number => ((pin - 1 + device) % 4) + 1;

const pinName = (pin: number) => `INT${'ABCD'[pin - 1]}`;

/** Bit 15 of MSI-X's Message Control, in the byte that holds it. */
const MSI_X_ENABLE = { offset: 3, mask: 0x80 };

function silencersOf(fn: PciFunction): string[] {
  const table = capabilityBlock(fn, msiX);
  const control = table?.reader.read(table.offset + MSI_X_ENABLE.offset, 1);
  return [
    headerBlock(fn).isSet(command.interruptDisable) ? ['Interrupt Disable is set'] : [],
    capabilityBlock(fn, msi)?.isSet(msiControl.enable) ? ['MSI is enabled'] : [],
    control && control.value & control.known & MSI_X_ENABLE.mask ? ['MSI-X is enabled'] : [],
  ].flat();
}

/** A link has one device, number 0; with ARI, the bits that look like a device number are the function's. */
function deviceNumberOf(node: FunctionNode): number {
  const above = node.parent && portTypeOf(node.parent.fn);
  return above === PortType.rootPort || above === PortType.downstreamPort ? 0 : node.fn.device;
}

export function traceInterrupt(host: Host, source: FunctionNode): InterruptTrace {
  const name = shortAddress(source.address);
  const title = `Legacy interrupt of ${name}`;
  const hops: Hop[] = [];
  const lost = (text: string, id?: string): InterruptTrace => ({
    title,
    hops: [...hops, { id, text }],
    isClaimed: false,
  });
  let pin = headerBlock(source.fn).read(interruptPin.value);
  if (pin === undefined) return lost(`The input does not give the Interrupt Pin of ${name}.`, source.id);
  if (pin === 0) return lost(`${name} has no interrupt pin.`, source.id);
  if (pin > 4) return lost(`The Interrupt Pin of ${name} reads ${pin}, which names no pin.`, source.id);

  hops.push({ id: source.id, text: `${name} uses ${pinName(pin)}.` });
  let node = source;
  for (; node.parent; node = node.parent) {
    const device = deviceNumberOf(node);
    const rotated = rotatePin(pin, device);
    hops.push({
      id: node.parent.id,
      text: `${shortAddress(node.parent.address)} passes ${pinName(pin)} of device ${hex(device, 2)} on as ${pinName(rotated)}.`,
    });
    pin = rotated;
  }
  const { root } = node;
  if (root.bus.detached)
    return lost(`The input leaves out the bridges above bus ${root.id}, so the rest of its way is unknown.`, root.id);
  const entry = `${pinName(pin)} of device ${hex(node.fn.device, 2)}`;
  const table = host.bridgeFor(root.bus)?.interrupts ?? [];
  const route = table.find((each) => each.device === node.fn.device && each.pin === pin);
  const silencers = silencersOf(source.fn).join(' and ');
  const quiet = `${name} does not assert its pin now: ${silencers}.`;
  if (!route) {
    if (silencers) hops.push({ text: quiet });
    const irq = source.fn.facts.irq === undefined ? '' : ` The kernel gave the function IRQ ${source.fn.facts.irq}.`;
    return lost(
      table.length === 0 && host.isFromInput
        ? `It reaches the host bridge as ${entry}. The input has no routing table; a platform would give one.${irq}`
        : `The routing table has no entry for ${entry}.`,
      root.id,
    );
  }
  const signal = `${route.isEdge ? 'edge' : 'level'}-triggered and active ${route.isActiveHigh ? 'high' : 'low'}`;
  hops.push({ id: root.id, text: `The routing table takes ${entry} to line ${route.line}, ${signal}.` });
  if (host.platform?.needsActiveHigh && !route.isActiveHigh)
    return {
      ...lost('This interrupt controller cannot take an active-low line. The table must say that it is active high.'),
      route,
    };
  return silencers ? { ...lost(quiet), route } : { title, hops, isClaimed: true, route };
}
