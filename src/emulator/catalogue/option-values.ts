/** Option values as QEMU spells them. */
import { formatSize, isPowerOfTwo } from '../../pci/numbers';
import { InputError } from '../../pci/problems';

export type Options = Readonly<Record<string, string>>;

export function badOption(name: string, value: string, wanted: string): InputError {
  return new InputError(`${name}=${value.slice(0, 60)} is not valid. Give ${wanted}.`);
}

/** `auto` leaves the choice to the device. */
export function switchOption(options: Options, name: string): boolean | undefined {
  const value = options[name];
  if (value === undefined || value === 'auto') return undefined;
  if (!/^(?:on|yes|y|true|off|no|n|false)$/.test(value)) throw badOption(name, value, 'on or off');
  return /^(?:on|y|t)/.test(value);
}

export function numberOption(options: Options, name: string, most: number, least = 0): number | undefined {
  const value = options[name];
  if (value === undefined) return undefined;
  const number = /^0[0-7]+$/.test(value)
    ? parseInt(value, 8)
    : /^(?:\d+|0x[\da-f]+)$/i.test(value)
      ? Number(value)
      : NaN;
  if (!(number >= least && number <= most)) throw badOption(name, value, `a number from ${least} to ${most}`);
  return number;
}

/** "4096", "0x1000", "4K", "1.5G", "4GiB". A bare number counts in `unit`. */
export function parseSize(text: string, unit = 1n): bigint | undefined {
  if (/^0x[\da-f]{1,16}$/i.test(text)) return BigInt(text) * unit;
  const [, whole, fraction = '', suffix] = /^(\d{1,20})(?:\.(\d{1,20}))?(?:([bkmgtpe])(?:i?b)?)?$/i.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const scale = suffix ? 1n << BigInt(10 * 'bkmgtpe'.indexOf(suffix.toLowerCase())) : unit;
  const size = (BigInt(whole + fraction) * scale) / 10n ** BigInt(fraction.length);
  return size < 1n << 64n ? size : undefined;
}

export function sizeOption(options: Options, name: string, unit = 1n): bigint | undefined {
  const value = options[name];
  if (value === undefined) return undefined;
  const size = parseSize(value, unit);
  if (size === undefined) throw badOption(name, value, 'a size such as 4K, 16M or 2G');
  return size;
}

/** A size that becomes a BAR's as it is. Zero is no BAR. */
export function barSizeOption(options: Options, name: string, least = 16n, most = 1n << 63n): bigint | undefined {
  const size = sizeOption(options, name);
  if (size && !(isPowerOfTwo(size) && size >= least && size <= most))
    throw badOption(name, options[name]!, `a power of two from ${formatSize(least)} to ${formatSize(most)}`);
  return size || undefined;
}
