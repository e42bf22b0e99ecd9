/** One of setpci's operations: REGISTER[+OFFSET][.WIDTH][@INSTANCE][=VALUE[:MASK],…]. */
import { allOnes, EXTENDED_SIZE, type AccessSize } from '../../../pci/config-space';
import { InputError } from '../../../pci/problems';
import type { CapabilityQuery } from '../../../registers/walk';
import { hexNumber, quoted } from '../arguments';
import { suggestionFor } from '../suggestion';
import { ALL_NAMES, CAPABILITY_NAMES, REGISTER_NAMES, type RegisterName } from './names';

export interface Operation {
  text: string;
  register?: RegisterName;
  capability?: CapabilityQuery & { name: string };
  /** From the start of the capability, if there is one. */
  offset: number;
  size: AccessSize;
  /** For consecutive registers. A read has none. */
  writes: { value: number; mask: number }[];
}

const SIZES: Partial<Record<string, AccessSize>> = { B: 1, W: 2, L: 4 };

export function parseOperation(text: string): Operation {
  const refusal = (why: string) => new InputError(`${quoted(text)} ${why}`);
  const match = /^(\w+)(?:\+(\w+))?(?:\.(\w*))?(?:@([0-9a-f]{1,3}))?(?:=(.*))?$/i.exec(text);
  if (!match) throw refusal('is not an operation. Write REGISTER[+OFFSET][.b|.w|.l][@INSTANCE][=VALUE[:MASK]].');
  const [, name = '', added = '0', width, instance = '0', values] = match;
  const { start, register, capability } = baseNamed(name.toUpperCase());
  const size = width === undefined ? register?.size : SIZES[width.toUpperCase()];
  if (!size) throw refusal('needs a width: .b, .w or .l, for 1, 2 or 4 bytes.');
  const offset = start + Number(hexNumber(added, 'the offset'));
  if (offset >= EXTENDED_SIZE) throw refusal('is outside configuration space, which ends at fff.');
  if (offset % size !== 0) throw refusal(`is misaligned: a ${size}-byte access must start at a multiple of ${size}.`);
  const number = (word: string, what: string) => {
    const value = hexNumber(word, what);
    if (value > allOnes(size)) throw refusal(`has a value or mask wider than ${8 * size} bits. Use a wider access.`);
    return Number(value);
  };
  const writes = (values?.split(',') ?? []).map((item) => {
    const [value, mask, extra] = item.split(':');
    if (!value || extra !== undefined) throw refusal('needs VALUE or VALUE:MASK after = and after each comma.');
    return { value: number(value, 'the value'), mask: mask === undefined ? allOnes(size) : number(mask, 'the mask') };
  });
  return {
    text,
    register,
    capability: capability && { ...capability, instance: parseInt(instance, 16) },
    offset,
    size,
    writes,
  };
}

function baseNamed(name: string): Pick<Operation, 'register' | 'capability'> & { start: number } {
  if (/^(?:0X)?[0-9A-F]+$/.test(name)) return { start: parseInt(name, 16) };
  const register = REGISTER_NAMES.find((each) => each.name === name);
  if (register) return { start: register.offset, register };
  const capability = CAPABILITY_NAMES.find((each) => each.name === name);
  if (capability) return { start: 0, capability };
  const [, extended, id] = /^(E?)CAP((?:0X)?[0-9A-F]{1,4})$/.exec(name) ?? [];
  if (id) return { start: 0, capability: { name, space: extended ? 'extended' : 'standard', id: parseInt(id, 16) } };
  throw new InputError(
    `There is no register ${quoted(name)}.${suggestionFor(name, ALL_NAMES)} Type setpci --dumpregs for the names.`,
  );
}
