/** Operations that are built from configuration reads and writes. */
import { readerAt, type ConfigAccess } from '../../emulator/config-access';
import { shortAddress, type Address } from '../../pci/address';
import { allOnes, type AccessSize, type Bits } from '../../pci/config-space';
import { prefixedHex } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { findCapability, walkCapabilities, type Capability, type CapabilityQuery } from '../../registers/walk';
import { checkConfigRange, checkFits } from './platform-config';

export interface ConfigRegister {
  address: Address;
  offset: number;
  size: AccessSize;
  /** Narrows the operation to these bits, and shifts its values to match. */
  bits?: { low: number; high: number };
}

function fieldOf({ size, bits: { low, high } = { low: 0, high: 8 * size - 1 } }: ConfigRegister) {
  if (low < 0 || low > high || high >= 8 * size)
    throw new InputError(
      `Bits ${high}:${low} are no field of a ${8 * size}-bit register. Give the high bit first, at most ${8 * size - 1}.`,
    );
  return { low, width: high - low + 1, ones: 2 ** (high - low + 1) - 1 };
}

export function readConfig(access: ConfigAccess, register: ConfigRegister): Bits {
  const { low, ones } = fieldOf(register);
  const { value, known } = access.read(register.address, register.offset, register.size);
  return { value: ((value >>> low) & ones) >>> 0, known: ((known >>> low) & ones) >>> 0 };
}

/** Reads the whole register and writes it back, set write-1-to-clear bits included. Gives the register as written. */
export function andThenOrConfig(access: ConfigAccess, register: ConfigRegister, and: number, or: number): number {
  const { address, offset, size } = register;
  const { low, width, ones } = fieldOf(register);
  checkFits(and, width);
  checkFits(or, width);
  const kept = (~(ones << low) | (and << low)) & allOnes(size);
  const old = access.read(address, offset, size);
  const unknown = (kept & ~(or << low) & ~old.known) >>> 0;
  if (unknown) {
    throw new InputError(
      `The input does not give bits ${prefixedHex(unknown)} at ${prefixedHex(offset)}, which this would write back. Write the whole register, or open a hex dump.`,
    );
  }
  const value = ((old.value & kept) | (or << low)) >>> 0;
  access.write(address, offset, size, value);
  return value;
}

export const orConfig = (access: ConfigAccess, register: ConfigRegister, or: number): number =>
  andThenOrConfig(access, register, fieldOf(register).ones, or);

export const andConfig = (access: ConfigAccess, register: ConfigRegister, and: number): number =>
  andThenOrConfig(access, register, and, 0);

export function writeConfig(access: ConfigAccess, register: ConfigRegister, value: number): void {
  if (register.bits) andThenOrConfig(access, register, 0, value);
  else access.write(register.address, register.offset, register.size, value);
}

/** The widest aligned accesses that cover a run of bytes. */
function* piecesOf(start: number, length: number): Generator<{ offset: number; size: AccessSize }> {
  checkConfigRange(start, length);
  for (let offset = start; offset < start + length;) {
    const size = ([4, 2] as const).find((each) => offset % each === 0 && offset + each <= start + length) ?? 1;
    yield { offset, size };
    offset += size;
  }
}

/** One entry for each byte. */
export function readConfigBuffer(access: ConfigAccess, address: Address, start: number, length: number): Bits[] {
  return [...piecesOf(start, length)].flatMap(({ offset, size }) => {
    const { value, known } = access.read(address, offset, size);
    return Array.from({ length: size }, (_, byte) => ({
      value: (value >>> (8 * byte)) & 0xff,
      known: (known >>> (8 * byte)) & 0xff,
    }));
  });
}

export function writeConfigBuffer(access: ConfigAccess, address: Address, start: number, bytes: Uint8Array): void {
  for (const { offset, size } of piecesOf(start, bytes.length)) {
    const piece = bytes.subarray(offset - start, offset - start + size);
    access.write(
      address,
      offset,
      size,
      piece.reduceRight((value, byte) => value * 0x100 + byte, 0),
    );
  }
}

/** Walks the lists by configuration cycles. Undefined means that it has none; a broken or unknown list is refused. */
export function lookUpCapability(
  access: ConfigAccess,
  address: Address,
  query: CapabilityQuery,
): Capability | undefined {
  const { capabilities, faults, complete } = walkCapabilities(readerAt(access, address));
  const name = shortAddress(address);
  if (faults.length > 0)
    throw new InputError(`Device error in the capability list of ${name}: ${faults[0]} Use plain offsets.`);
  const capability = findCapability(capabilities, query);
  if (!capability && !complete)
    throw new InputError(
      `The input does not give the whole capability list of ${name}. Open the output of sudo lspci -xxxx.`,
    );
  return capability;
}

/** The place in configuration space of `length` bytes at `offset` in a capability, which they must not leave. */
export function offsetInCapability(capability: Capability, offset: number, length: number): number {
  if (offset < 0 || offset + length > capability.size) {
    throw new InputError(
      `That goes past the end of the capability at ${prefixedHex(capability.offset)}. Stay within its ${prefixedHex(capability.size)} bytes.`,
    );
  }
  return capability.offset + offset;
}
