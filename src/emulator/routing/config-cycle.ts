/** Configuration cycles as the host bridge makes them, faults included. */
import { formatBus, routingId, shortAddress, type Address } from '../../pci/address';
import { allOnes, STANDARD_SIZE, type AccessSize, type Bits } from '../../pci/config-space';
import type { PciFunction } from '../../pci/machine';
import { hex, prefixedHex } from '../../pci/numbers';
import type { PlatformBridge } from '../../pci/platform';
import { InputError } from '../../pci/problems';
import type { FunctionNode } from '../../pci/tree';
import { busesOf } from '../../registers/identity';
import type { Hop } from '../trace';
import type { Host } from './host';

/** `apart` is a root port's own window; `own` is a host bridge's private mechanism, or one that the input leaves out. */
export type Mechanism = 'ecam' | 'ports' | 'apart' | 'own';

export interface ConfigCycle {
  address: Address;
  offset: number;
  size: AccessSize;
  mechanism: Mechanism;
}

/** The processor took an exception. */
export class BusError extends InputError {}

export const CONFIG_ENABLE = 0x8000_0000;

export const isRootPortAddress = (bridge: PlatformBridge | undefined, address: Address): boolean =>
  bridge?.firstBus === address.bus && address.device === 0 && address.function === 0;

/** Why the cycle never leaves the host bridge, if it does not. */
function obstacleTo(host: Host, { address, offset, mechanism }: ConfigCycle): string | undefined {
  const bridge = host.bridgeFor(address);
  const { root } = host.emulator.routeTo(address.domain, address.bus);
  const bus = formatBus(address.domain, address.bus);
  if (!root || (host.platform && !bridge && root.domain === address.domain && root.facts?.processor === undefined))
    return `No host bridge forwards bus ${bus}`;
  if (root.facts?.processor !== host.options.processor) return `Bus ${bus} belongs to another processor`;
  if (mechanism === 'ports' && offset >= STANDARD_SIZE) return 'Ports CF8 and CFC reach only the first 256 bytes';
  const apart = host.hasFault('root-port-apart') ? bridge?.rootPortConfig : undefined;
  if (apart !== undefined && mechanism !== 'apart' && isRootPortAddress(bridge, address))
    return `The root port's registers lie at ${prefixedHex(apart)}, not in ECAM (root-port-apart)`;
  return undefined;
}

/** Who would answer, found without making the cycle. */
export function answererOf(host: Host, cycle: ConfigCycle): PciFunction | undefined {
  return obstacleTo(host, cycle) ? undefined : host.emulator.functionAt(cycle.address);
}

export function readCycle(host: Host, cycle: ConfigCycle): Bits {
  const { address, offset, size } = cycle;
  return start(host, cycle, 'read') ? host.emulator.read(address, offset, size) : absentBits(size);
}

export const absentBits = (size: AccessSize): Bits => ({ value: allOnes(size), known: allOnes(size) });

/** Bytes with bits outside `known` are being written back as they were read, so they stay as they are. */
export function writeCycle(host: Host, cycle: ConfigCycle, value: number, known = allOnes(cycle.size)): void {
  const { address, offset, size } = cycle;
  const isLost =
    size < 4 && host.hasFault('root-port-32-bit-writes') && isRootPortAddress(host.bridgeFor(address), address);
  const loss = `${shortAddress(address)} takes only 32-bit writes, so this ${8 * size}-bit one is lost (root-port-32-bit-writes).`;
  if (!start(host, cycle, 'write', isLost ? loss : undefined)) return;
  if (isLost) return host.remark(loss);
  if (known === allOnes(size)) host.emulator.write(address, offset, size, value);
  else {
    for (let byte = 0; byte < size; byte++) {
      if (((known >>> (8 * byte)) & 0xff) === 0xff)
        host.emulator.write(address, offset + byte, 1, (value >>> (8 * byte)) & 0xff);
    }
  }
  host.forgetRoutes();
}

export const cycleTitle = ({ address, offset, size }: Omit<ConfigCycle, 'mechanism'>, verb: string): string =>
  `${8 * size}-bit configuration ${verb} of ${shortAddress(address)} at ${prefixedHex(offset)}`;

function start(host: Host, cycle: ConfigCycle, verb: string, loss?: string): boolean {
  const isClaimed = answererOf(host, cycle) !== undefined;
  const isBusError = !isClaimed && host.hasFault('absent-bus-error');
  if (host.options.onTrace) {
    const hops = cycleHops(host, cycle);
    if (isClaimed && loss) hops.push({ text: loss });
    if (isBusError) hops.push({ text: 'The host bridge raises a bus error (absent-bus-error).' });
    host.options.onTrace({ title: cycleTitle(cycle, verb), hops, isClaimed });
  }
  if (isBusError) {
    const cause = obstacleTo(host, cycle) ?? `Nothing answers at ${shortAddress(cycle.address)}`;
    throw new BusError(
      `Bus error. ${cause}, and this host bridge raises an exception where others read all ones (absent-bus-error). Use configuration commands, with the platform's workarounds on.`,
    );
  }
  return isClaimed;
}

function mechanismText(host: Host, { address, offset, mechanism }: ConfigCycle): string {
  const bridge = host.bridgeFor(address);
  if (mechanism === 'ports') {
    const latch = CONFIG_ENABLE + routingId(address) * 0x100 + (offset & 0xfc);
    return `Port 0xcf8 holds ${prefixedHex(latch)}, and the CPU accesses port ${prefixedHex(0xcfc + (offset & 3))}.`;
  }
  if (mechanism === 'apart')
    return `The CPU accesses the root port's own window at ${prefixedHex(bridge!.rootPortConfig! + BigInt(offset))}.`;
  if (mechanism === 'ecam')
    return `The CPU accesses ECAM at ${prefixedHex(bridge!.ecam! + BigInt(routingId(address) * 0x1000 + offset))}.`;
  return `The CPU asks the host bridge for a configuration cycle; ${host.isFromInput ? 'the input does not say where ECAM lies' : 'the platform gives no ECAM for this bus'}.`;
}

export function cycleHops(host: Host, cycle: ConfigCycle): Hop[] {
  const { address } = cycle;
  const hops: Hop[] = [{ text: mechanismText(host, cycle) }];
  const obstacle = obstacleTo(host, cycle);
  if (obstacle) return [...hops, { text: `${obstacle}, so nobody claims it.` }];
  const { root: rootBus, bridges, heldDown } = host.emulator.routeTo(address.domain, address.bus);
  const root = host.tree.roots.find(({ bus }) => bus === rootBus)!;
  const type = (bus: number) => `a type ${bus === address.bus ? 0 : 1} cycle on bus ${hex(bus, 2)}`;
  const sender = root.bus.detached ? 'Bridges that the input leaves out start' : 'The host bridge starts';
  hops.push({ id: root.id, text: `${sender} ${type(root.bus.bus)}.` });
  let [nodes, here]: [FunctionNode[], number] = [root.children, root.bus.bus];
  for (const bridge of bridges) {
    const node = nodes.find(({ fn }) => fn === bridge)!;
    const [id, name] = [node.id, shortAddress(node.address)];
    if (heldDown && bridge === bridges.at(-1))
      return [...hops, { id, text: `${name} lets nothing through: ${heldDown}.` }];
    const { secondary, subordinate } = busesOf(bridge) ?? {};
    [nodes, here] = [node.children, secondary ?? node.children[0]?.address.bus ?? here];
    hops.push(
      secondary === undefined || (subordinate === undefined && secondary !== address.bus)
        ? {
            id,
            text: `${name} forwards ${type(here)}.`,
            assumption: `The input does not give the bus numbers of ${name}; they are assumed to agree with the tree.`,
          }
        : {
            id,
            text: `${name} has buses ${hex(secondary, 2)}–${hex(subordinate ?? secondary, 2)}, and forwards ${type(secondary)}.`,
          },
    );
  }
  const fn = host.emulator.functionAt(address);
  if (fn) return [...hops, { id: host.nodeOf(fn)?.id, text: `${shortAddress(address)} claims it.` }];
  const cause =
    here === address.bus
      ? `No function answers at ${shortAddress(address)}`
      : `No bridge on bus ${hex(here, 2)} has bus ${hex(address.bus, 2)} behind it`;
  return [...hops, { text: `${cause}, so nobody claims it.` }];
}
