import { fromHex } from '../function-collector';

/** The value of "name=0x…", if it has all its digits. */
export function valueOf(text: string, name: string, digits: number): number | undefined {
  const match = new RegExp(`\\b${name}=0x([0-9a-f]{${digits}})\\b`).exec(text);
  return match ? fromHex(match[1]) : undefined;
}

/** Up to FreeBSD 12 two ids are printed as one number, named `joined`; from 13 on, each by itself. */
export function idPair(text: string, joined: string, prefix: string): { vendor: number; device: number } | undefined {
  const both = valueOf(text, joined, 8);
  if (both !== undefined) return { vendor: both & 0xffff, device: both >>> 16 };
  const [vendor, device] = [valueOf(text, `${prefix}vendor`, 4), valueOf(text, `${prefix}device`, 4)];
  return vendor === undefined || device === undefined ? undefined : { vendor, device };
}
