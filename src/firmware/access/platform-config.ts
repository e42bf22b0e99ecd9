/** Configuration access as a platform's firmware does it: checked, and with the workarounds that its faults need. */
import type { ConfigAccess } from '../../emulator/config-access';
import {
  absentBits,
  answererOf,
  cycleHops,
  cycleTitle,
  isRootPortAddress,
  readCycle,
  writeCycle,
  type ConfigCycle,
  type Mechanism,
} from '../../emulator/routing/config-cycle';
import type { Host } from '../../emulator/routing/host';
import { shortAddress, type Address } from '../../pci/address';
import { allOnes, EXTENDED_SIZE, type AccessSize } from '../../pci/config-space';
import { prefixedHex } from '../../pci/numbers';
import type { PlatformFault } from '../../pci/platform';
import { InputError } from '../../pci/problems';

const worksAround = (host: Host, fault: PlatformFault) =>
  host.hasFault(fault) && !host.platform?.workaroundsOff?.includes(fault);

function mechanismFor(host: Host, address: Address): Mechanism {
  const bridge = host.bridgeFor(address);
  if (
    worksAround(host, 'root-port-apart') &&
    bridge?.rootPortConfig !== undefined &&
    isRootPortAddress(bridge, address)
  )
    return 'apart';
  if (bridge?.ecam !== undefined) return 'ecam';
  return bridge && host.hasPorts && !host.isFromInput && address.domain === 0 ? 'ports' : 'own';
}

export function checkConfigRange(offset: number, length: number): void {
  if (!Number.isInteger(offset) || offset < 0 || offset + length > EXTENDED_SIZE)
    throw new InputError('That goes outside configuration space. Stay within offsets 0 to 0xfff.');
}

export function checkFits(value: number | bigint, bits: number): void {
  if (value < 0 || value >= 1n << BigInt(bits))
    throw new InputError(`${prefixedHex(value)} does not fit in ${bits} bits. Give a smaller value or a wider access.`);
}

export function checkAligned(address: number | bigint, size: number): void {
  if (BigInt(address) % BigInt(size) !== 0n) {
    throw new InputError(
      `A ${8 * size}-bit access at ${prefixedHex(address)} is misaligned. Use a multiple of ${size}, or a narrower access.`,
    );
  }
}

export function platformConfigAccess(host: Host): ConfigAccess {
  /** Undefined if the table of valid addresses keeps the cycle from being made. */
  const cycleFor = (address: Address, offset: number, size: AccessSize, verb: string): ConfigCycle | undefined => {
    checkConfigRange(offset, size);
    checkAligned(offset, size);
    const cycle = { address, offset, size, mechanism: mechanismFor(host, address) };
    if (!worksAround(host, 'absent-bus-error') || answererOf(host, cycle)) return cycle;
    const text = `${shortAddress(address)} is not in the table of valid addresses, so software makes no cycle, and a read gives all ones.`;
    const cause = () => (host.emulator.functionAt(address) ? cycleHops(host, cycle).slice(-1) : []);
    host.options.onTrace?.({ title: cycleTitle(cycle, verb), hops: [...cause(), { text }], isClaimed: false });
    return undefined;
  };
  return {
    read(address, offset, size) {
      const cycle = cycleFor(address, offset, size, 'read');
      return cycle ? readCycle(host, cycle) : absentBits(size);
    },
    write(address, offset, size, value) {
      checkFits(value, 8 * size);
      const cycle = cycleFor(address, offset, size, 'write');
      if (!cycle) return;
      const needsDword =
        worksAround(host, 'root-port-32-bit-writes') && isRootPortAddress(host.bridgeFor(address), address);
      if (size < 4 && needsDword) writeWithinDword(host, cycle, value);
      else writeCycle(host, cycle, value);
    },
  };
}

/** Writing the neighbouring bytes back clears whichever of their write-1-to-clear bits are set. */
function writeWithinDword(host: Host, cycle: ConfigCycle, value: number): void {
  const dword: ConfigCycle = { ...cycle, offset: cycle.offset & ~3, size: 4 };
  const shift = 8 * (cycle.offset & 3);
  const mask = allOnes(cycle.size) << shift;
  const before = readCycle(host, dword);
  writeCycle(host, dword, ((before.value & ~mask) | (value << shift)) >>> 0, (before.known | mask) >>> 0);
  const after = host.emulator.read(cycle.address, dword.offset, 4);
  const cleared = (before.value & before.known & ~after.value & ~mask) >>> 0;
  const widened = `${shortAddress(cycle.address)} takes only 32-bit writes, so the whole register at ${prefixedHex(dword.offset)} was written back`;
  if (cleared) host.remark(`${widened}, which cleared its write-1-to-clear bits ${prefixedHex(cleared)} by accident.`);
  if (~(before.known | mask))
    host.remark(`${widened}. The input does not give all of it, and those bytes stay unknown.`);
}
