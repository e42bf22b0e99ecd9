import type { AccessSize, Bits } from '../../../pci/config-space';
import { hex } from '../../../pci/numbers';
import { BEST_COMMAND } from '../../../pci/problems';

export const UNKNOWN_DIGITS = `A ? is a digit with bits that the input does not give. \`${BEST_COMMAND}\` gives the most.`;

/** Hex, with ? for each digit that is not wholly known. */
export function digitsOf({ value, known }: Bits, size: AccessSize): string {
  const knownDigits = hex(known >>> 0, 8).slice(-2 * size);
  return hex(value >>> 0, 2 * size).replace(/./g, (digit, at: number) => (knownDigits[at] === 'f' ? digit : '?'));
}
