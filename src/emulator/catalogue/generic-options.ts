/** The kinds of value that generic parts and descriptions take. Each refuses what it cannot read exactly. */
import type { StatedBar } from '../../pci/machine';
import { formatSize, hex, isPowerOfTwo } from '../../pci/numbers';
import { InputError } from '../../pci/problems';

export type Parse<Value> = (text: string, name: string) => Value;

export const refusal = (name: string, text: string, wanted: string) =>
  new InputError(`\`${name}\` cannot be “${text.slice(0, 40)}”. Give ${wanted}.`);

export const GENERATIONS = ['gen1', 'gen2', 'gen3', 'gen4', 'gen5', 'gen6'];
const WIDTHS = ['1', '2', '4', '8', '16'];
const SWITCH = ['true', 'false'];

export const GENERIC_OPTION_VALUES: Readonly<Record<string, readonly string[]>> = {
  speed: GENERATIONS,
  width: WIDTHS,
  hotplug: SWITCH,
  resizable: SWITCH,
  express: SWITCH,
};

export const switchFrom: Parse<boolean> = (text, name) => {
  if (/^(?:true|on|yes|false|off|no)$/i.test(text)) return /^(?:true|on|yes)$/i.test(text);
  throw refusal(name, text, 'true or false');
};

export const countFrom =
  (least: number, most: number): Parse<number> =>
  (text, name) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw refusal(name, text, `a whole number from ${least} ${most === Number.MAX_SAFE_INTEGER ? 'up' : `to ${most}`}`);
  };

export const wideHexFrom =
  (bits: number): Parse<bigint> =>
  (text, name) => {
    const digits = /^(?:0x)?([0-9a-f]{1,32})$/i.exec(text.replaceAll('_', ''))?.[1];
    if (digits && BigInt(`0x${digits}`) >> BigInt(bits) === 0n) return BigInt(`0x${digits}`);
    throw refusal(name, text, `a hex number up to ${hex((1n << BigInt(bits)) - 1n)}`);
  };

export const hexFrom =
  (bits: number): Parse<number> =>
  (text, name) =>
    Number(wideHexFrom(bits)(text, name));

export const sizeFrom =
  (least: bigint, most: bigint): Parse<bigint> =>
  (text, name) => {
    const [, digits, unit] =
      /^(0x[0-9a-f]{1,16}|\d{1,20}) ?(?:([KMGT])(?:i?B)?)?$/i.exec(text.replaceAll('_', '')) ?? [];
    if (!digits) throw refusal(name, text, 'a size such as 4K, 256M, 16G or 0x1000');
    const size = BigInt(digits) << BigInt(unit ? 10 * ('KMGT'.indexOf(unit.toUpperCase()) + 1) : 0);
    if (size < least || size > most)
      throw refusal(name, text, `a size from ${formatSize(least)} to ${formatSize(most)}`);
    return size;
  };

export const barSizeFrom =
  (least: bigint, most: bigint): Parse<bigint> =>
  (text, name) => {
    const size = sizeFrom(least, most)(text, name);
    if (isPowerOfTwo(size)) return size;
    throw refusal(name, text, `a power of two, such as ${formatSize(1n << BigInt(size.toString(2).length))}`);
  };

/** The code of Link Capabilities. A bare number could be a generation or GT/s, so it is refused. */
export const generationFrom: Parse<number> = (text, name) => {
  const index = GENERATIONS.indexOf(text.toLowerCase());
  if (index >= 0) return index + 1;
  throw refusal(name, text, 'a generation from gen1 to gen6');
};

export const widthFrom: Parse<number> = (text, name) => {
  const lanes = text.replace(/^x/, '');
  if (WIDTHS.includes(lanes)) return Number(lanes);
  throw refusal(name, text, '1, 2, 4, 8 or 16');
};

export const idsFrom: Parse<[number, number]> = (text, name) => {
  const [, vendor, device] = /^(?!ffff|0000)([0-9a-f]{4}):([0-9a-f]{4})$/i.exec(text) ?? [];
  if (vendor && device) return [parseInt(vendor, 16), parseInt(device, 16)];
  throw refusal(name, text, 'a vendor and a device id, such as 10ee:7024. No vendor is 0000 or ffff');
};

export const classFrom: Parse<number> = (text, name) => {
  const digits = /^(?:0x)?(?!060[479])([0-9a-f]{4}(?:[0-9a-f]{2})?)$/i.exec(text)?.[1];
  if (digits) return parseInt(digits.padEnd(6, '0'), 16);
  throw refusal(name, text, 'four or six hex digits, such as 0200. For a bridge, use a bridge part');
};

const BAR_SIZES = { io: [4n, 256n], mem32: [16n, 1n << 31n], mem64: [16n, 1n << 60n] } as const;

export const barFrom: Parse<Omit<StatedBar, 'index'>> = (text, name) => {
  const [, word, prefetchable, size] = /^(io(?! +pref)|mem32|mem64)( +pref(?:etchable)?)? +(\S.*)$/.exec(text) ?? [];
  if (!size) throw refusal(name, text, 'a kind and a size, such as `io 256`, `mem32 16K` or `mem64 pref 1G`');
  const kind = word as keyof typeof BAR_SIZES;
  const [least, most] = BAR_SIZES[kind];
  return { kind, prefetchable: !!prefetchable, size: barSizeFrom(least, most)(size, name) };
};
