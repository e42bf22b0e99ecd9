/** Encodings that several capabilities share. */
import { hex } from '../pci/numbers';
import { indices, type Notation } from './table';

export const plusOne = (value: number) => `${value + 1}`;
export const powerOfTwo = (exponent: number) => `${2 ** exponent}`;
export const payloadBytes = (code: number) => `${128 << code} bytes`;

/** GT/s by the code in a Link Speed field. */
export const LINK_SPEEDS: Readonly<Record<number, number>> = { 1: 2.5, 2: 5, 3: 8, 4: 16, 5: 32, 6: 64, 7: 128 };
export const linkSpeed = (code: number) => (code in LINK_SPEEDS ? `${LINK_SPEEDS[code]} GT/s` : undefined);

/** Eight bits of value under two of scale. At full scale, the values from 0xf0 up count in steps of 25 W. */
export function slotPower(code: number): string {
  const [value, scale] = [code & 0xff, code >> 8];
  if (scale === 0 && value === 0xff) return '>600 W';
  return `${scale === 0 && value >= 0xf0 ? 250 + 25 * (value - 0xf0) : value / 10 ** scale} W`;
}

export const requesterId = (id: bigint) => `${hex(id >> 8n, 2)}:${hex((id >> 3n) & 0x1fn, 2)}.${id & 7n}`;

export const setBits = (mask: bigint): number[] =>
  indices(mask.toString(2).length).filter((bit) => (mask >> BigInt(bit)) & 1n);

/** Shows a mask as the list of what its set bits stand for. */
export const listOf =
  (describe: (bit: number) => string | number = (bit) => bit) =>
  (mask: bigint) =>
    setBits(mask).map(describe).join(', ') || 'none';

/** Hex of an exact length, for fields that lspci prints back to back. */
export const hexDigits = (count: number): Notation => ({
  pattern: `[0-9a-f]{${count}}`,
  parse: (text) => ({ value: BigInt(`0x${text}`) }),
});
