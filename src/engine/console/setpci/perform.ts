/** Carries out one operation on one function, and prints what setpci would. */
import type { ConfigAccess } from '../../../emulator/config-access';
import { formatAddress, shortAddress, type Address } from '../../../pci/address';
import { allOnes, STANDARD_SIZE, type AccessSize, type Bits, type ConfigSpace } from '../../../pci/config-space';
import { hex } from '../../../pci/numbers';
import { InputError } from '../../../pci/problems';
import type { ConsoleContext } from '../command';
import { digitsOf, UNKNOWN_DIGITS } from './digits';
import { clearableIn, writableFieldsAt } from './field-masks';
import { lacksExtendedSpace, locate } from './locate';
import type { Operation } from './operation';

export interface Run {
  context: ConsoleContext;
  access: ConfigAccess;
  isVerbose: boolean;
  isDemo: boolean;
  /** Each is said once, after the results. */
  notes: Set<string>;
}

interface Target {
  address: Address;
  offset: number;
  size: AccessSize;
}

export function perform(run: Run, address: Address, operation: Operation): void {
  const { context, isVerbose } = run;
  const { size, writes } = operation;
  const fn = context.emulator.functionAt(address);
  const { offset, capability } = locate(fn, address, operation);
  const kind =
    capability &&
    (capability.space === 'standard' ? `cap ${hex(capability.id!, 2)}` : `ecap ${hex(capability.id!, 4)}`);
  const place = `${formatAddress(address)}${capability ? ` (${kind} @${hex(capability.offset, 2)})` : ''} @${hex(offset, 2)}`;
  if (writes.length === 0) {
    let bits = run.access.read(address, offset, size);
    if (bits.known === 0 && offset >= STANDARD_SIZE && fn && lacksExtendedSpace(fn)) {
      bits = { value: allOnes(size), known: allOnes(size) };
      run.notes.add(`${shortAddress(address)} has no extended configuration space, so setpci prints all ones there.`);
    }
    const digits = shown(run, bits, size);
    if (bits.known !== 0 && digits.includes('?'))
      run.notes.add(
        `${place}: under the mask ${hex(bits.known, 2 * size)}, it is ${hex((bits.value & bits.known) >>> 0, 2 * size)}.`,
      );
    return context.print(isVerbose ? `${place} = ${digits}` : digits);
  }
  const told = writes.map(({ value, mask }, index) =>
    write(run, { address, offset: offset + index * size, size }, value, mask),
  );
  if (isVerbose) context.print(`${place} ${told.join(' ')}`);
}

function shown({ notes }: Run, bits: Bits, size: AccessSize): string {
  if (bits.known !== allOnes(size)) notes.add(UNKNOWN_DIGITS);
  return digitsOf(bits, size);
}

/** Returns what -v says of it. */
function write(run: Run, target: Target, value: number, mask: number): string {
  const { address, offset, size } = target;
  const digits = (number: number) => hex(number >>> 0, 2 * size);
  const isMasked = mask !== allOnes(size);
  const old = isMasked ? run.access.read(address, offset, size) : { value: 0, known: mask };
  const merged = { value: ((old.value & ~mask) | (value & mask)) >>> 0, known: (old.known | mask) >>> 0 };
  if (!run.isDemo) store(run, target, merged, mask);
  if (!isMasked || !run.isVerbose) return digits(value);
  return `${shown(run, old, size)}->(${digits(value)}:${digits(mask)})->${digitsOf(merged, size)}`;
}

function store(
  { context: { emulator }, access, notes }: Run,
  { address, offset, size }: Target,
  { value, known }: Bits,
  mask: number,
): void {
  const fn = emulator.functionAt(address);
  const fields = fn ? writableFieldsAt(fn, offset, size) : [];
  const place = `${shortAddress(address)} @${hex(offset, 2)}`;
  const torn = fields.find((each) => each.mask & mask && each.mask & ~known);
  if (torn)
    throw new InputError(
      `The mask covers only part of ${torn.field.name} at ${place}, and the input does not give the rest. Put all of ${hex(torn.mask, 2 * size)} in the mask.`,
    );
  const clearable = clearableIn(fields);
  if (clearable & ~mask & (value | ~known))
    notes.add(
      `${place}: a masked write writes back what it read, which clears the status bits that were set. To keep them, put ${hex(clearable, 2 * size)} in the mask.`,
    );
  // A write-1-to-clear bit that is written back ends up clear whatever it was, so it need not be known.
  access.write(address, offset, size, (value | (clearable & ~known)) >>> 0);
  if (!fn) return void notes.add(`Nothing answers at ${shortAddress(address)}, so the write is lost.`);
  const stillUnknown = allOnes(size) & ~known & ~clearable;
  if (stillUnknown) demoteToHints(emulator.own(fn).config, offset, size, stillUnknown);
  const after = fn.config.read(offset, size);
  // A zero that lands on a bit of unknown value is most likely on a reserved one.
  if ((((after.value ^ value) & after.known) | (value & ~after.known)) & mask & ~clearable)
    notes.add(`${place} now reads ${digitsOf(after, size)}: not every bit keeps what is written.`);
}

/** Bits that were only written back are no better known than before. */
function demoteToHints(config: ConfigSpace, offset: number, size: AccessSize, bits: number): void {
  const { value, known } = config.read(offset, size);
  if ((known & bits) === 0) return;
  config.forget(offset, offset + size);
  for (let byte = 0; byte < size; byte++)
    config.fill(offset + byte, value >>> (8 * byte), 0xff, (known & ~bits) >>> (8 * byte));
}
