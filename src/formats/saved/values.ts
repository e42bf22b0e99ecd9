/** The kinds of value that the saved file's schemas share. */
import * as z from 'zod/mini';

export const upTo = (highest: number) => z.int().check(z.gte(0), z.lte(highest));
export const maybe = z.optional;

export const address = z.pipe(
  z.string().check(z.regex(/^0x[0-9a-f]{1,16}$/)),
  z.transform((digits) => BigInt(digits)),
);
export const range = { base: address, limit: address };
export const space = z.enum(['io', 'memory']);
