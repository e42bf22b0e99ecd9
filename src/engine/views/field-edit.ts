/** Turns a value that was typed for a field into the setpci line that writes it. */
import { prefixedHex } from '../../pci/numbers';
import { onesOf } from '../../registers/block';
import { sectionsOf } from '../../registers/decode';
import { setpciLine } from '../console/setpci/line';
import type { OpenMachine } from '../open-machine';

export interface FieldPlace {
  id: string;
  /** The offsets of its header or capability, and of its register, in configuration space. */
  section: number;
  register: number;
  name: string;
}

export function lineToSet(open: OpenMachine, place: FieldPlace, typed: string): { line?: string; problem?: string } {
  const node = open.tree.byId.get(place.id);
  const section = node && sectionsOf(node.fn).find(({ offset }) => offset === place.section);
  const field = section
    ?.tables()
    .filter(({ register }) => place.section + register.offset === place.register)
    .flatMap(({ register }) => register.fields)
    .find(({ name }) => name === place.name);
  if (!field) return { problem: 'This field is no longer there.' };
  const digits = typed.replace(/[\s_]/g, '');
  if (!/^(?:0x[0-9a-f]{1,32}|0b[01]{1,128}|\d{1,39})$/i.test(digits))
    return { problem: 'Type a number: decimal, or hex after 0x.' };
  // An address is shown, and so typed, with the low bits that its field leaves out.
  const shift = field.format === 'address' ? BigInt(field.ranges[0]![1] % 32) : 0n;
  const value = BigInt(digits) >> shift;
  if (value << shift !== BigInt(digits))
    return { problem: `This field holds multiples of ${prefixedHex(1n << shift)}.` };
  if (value > onesOf(field.width))
    return { problem: `The most that this field holds is ${prefixedHex(onesOf(field.width) << shift)}.` };
  return { line: setpciLine(node!, place.section, [[field, value]], open.tree) };
}
