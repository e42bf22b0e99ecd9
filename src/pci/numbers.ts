/** Numbers as PCI engineers write them. */

const BYTE_TEXT = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

export function hex(value: number | bigint, digits = 1): string {
  if (typeof value === 'number' && value === (value & 0xffff)) {
    if (digits === 4) return BYTE_TEXT[value >> 8]! + BYTE_TEXT[value & 0xff]!;
    if (digits === 2 && value <= 0xff) return BYTE_TEXT[value]!;
  }
  return value.toString(16).padStart(digits, '0');
}

export function prefixedHex(value: number | bigint): string {
  return `0x${value.toString(16)}`;
}

export function bytesToHex(bytes: Uint8Array, separator = ''): string {
  const parts = new Array<string | undefined>(bytes.length);
  for (let at = 0; at < bytes.length; at++) parts[at] = BYTE_TEXT[bytes[at]!];
  return parts.join(separator);
}

const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];

/** "16 KiB", "1.5 GiB". A rounded size keeps its decimals, so "32.00 GiB" is not exactly 32 GiB. */
export function formatSize(size: bigint): string {
  let unit = 0;
  while (unit < UNITS.length - 1 && size >= 1024n << BigInt(10 * unit)) unit++;
  const divisor = 1n << BigInt(10 * unit);
  const scaled = Number(size) / Number(divisor);
  return `${(size * 100n) % divisor === 0n ? scaled : scaled.toFixed(2)} ${UNITS[unit]}`;
}

/** "1 function", "2 functions". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${withCommas(count)} ${count === 1 ? singular : plural}`;
}

export function compareBigints(a: bigint, b: bigint): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export const larger = (a: bigint, b: bigint): bigint => (a > b ? a : b);
export const smaller = (a: bigint, b: bigint): bigint => (a < b ? a : b);

/** Both roundings take a power of two, and work on negative values too. */
export const alignDown = (value: bigint, alignment: bigint): bigint => value & -alignment;
export const alignUp = (value: bigint, alignment: bigint): bigint => (value + alignment - 1n) & -alignment;

export const isPowerOfTwo = (value: bigint): boolean => value > 0n && (value & (value - 1n)) === 0n;

/** The largest power of two that is at most `value`, which must be positive. */
export const floorPowerOfTwo = (value: bigint): bigint => 1n << BigInt(value.toString(2).length - 1);

/** The first call of `toLocaleString` loads locale data, which takes longer than reading a small input. */
function withCommas(count: number): string {
  return Number.isSafeInteger(count) ? String(count).replace(/\B(?=(?:\d{3})+$)/g, ',') : count.toLocaleString('en-US');
}
