/** A resource as the kernel prints one: `[mem 0xc0000000-0xc0003fff 64bit pref]`. */
import type { AddressSpace } from '../../pci/host';

export interface PrintedResource {
  space: AddressSpace;
  /** Undefined where the wording does not tell. */
  is64Bit?: boolean;
  prefetchable: boolean;
  base?: bigint;
  size?: bigint;
}

const NUMBER = '(?:0x)?([0-9a-f]{1,16})';
const BRACKETED = new RegExp(
  String.raw`\[(io|mem)(?: +(?:size 0x([0-9a-f]{1,16})|0x([0-9a-f]{1,16})(?:-0x([0-9a-f]{1,16}))?))?((?: +[a-z6][a-z0-9]{0,9}){0,6})\]`,
);
const BEFORE_2_6_33 = new RegExp(String.raw`(io port|(32|64)bit mmio)( pref)?: \[${NUMBER}(?:-|, )${NUMBER}\]`);
const SIZE_ONLY = /can't assign (io|mem)( pref)? \(size 0x([0-9a-f]{1,16})\)/;

export const fromHex = (digits: string): bigint => BigInt(`0x${digits}`);

/** A range that ends before it starts is how the kernel prints an empty one. */
export function extentOf(first: string, last: string): Pick<PrintedResource, 'base' | 'size'> {
  const [base, limit] = [fromHex(first), fromHex(last)];
  return limit < base ? {} : { base, size: limit - base + 1n };
}

/** The first resource in the text. */
export function parseResource(text: string): PrintedResource | undefined {
  let match = BRACKETED.exec(text);
  if (match) {
    const [, type, size, first, last, flags = ''] = match;
    const extent = first ? extentOf(first, last ?? first) : { size: (size && fromHex(size)) || undefined };
    return {
      space: type === 'io' ? 'io' : 'memory',
      is64Bit: flags.includes('64bit'),
      prefetchable: flags.includes('pref'),
      ...extent,
      ...(flags.includes('disabled') && { base: undefined }),
    };
  }
  if ((match = BEFORE_2_6_33.exec(text))) {
    const [, , width, pref, first, last] = match;
    return {
      space: width ? 'memory' : 'io',
      is64Bit: width === '64',
      prefetchable: !!pref,
      ...extentOf(first!, last!),
    };
  }
  if ((match = SIZE_ONLY.exec(text)))
    return { space: match[1] === 'io' ? 'io' : 'memory', prefetchable: !!match[2], size: fromHex(match[3]!) };
  return undefined;
}
