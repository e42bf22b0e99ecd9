/** The words that access commands share, and how they print what they read. */
import type { Width } from '../../../emulator/routing/transaction';
import { parseAddress, type Address } from '../../../pci/address';
import { hex } from '../../../pci/numbers';
import { InputError } from '../../../pci/problems';
import type { Data } from '../../../pci/sparse-memory';
import { defaultDomain, functionNamed, hexNumber, quoted } from '../arguments';
import type { ConsoleContext } from '../command';

const WIDTHS: Record<string, Width> = { b: 1, w: 2, l: 4, q: 8 };

/** Splits "fe840000.w". Without a suffix, the width is left to the caller. */
export function withWidth(word: string | undefined, what: string): { value: bigint; size: Width | undefined } {
  const [, digits = word, suffix] = /^(.*)\.([bwlq])$/i.exec(word ?? '') ?? [];
  return { value: hexNumber(digits, what), size: suffix === undefined ? undefined : WIDTHS[suffix.toLowerCase()] };
}

/** Takes `name VALUE` out of `words`. */
export function takeOption(words: string[], name: string): string | undefined {
  const at = words.indexOf(name);
  if (at < 0) return undefined;
  const value = words.splice(at, 2)[1];
  if (value === undefined) throw new InputError(`Give a value after ${name}.`);
  return value;
}

export function takeFlag(words: string[], name: string): boolean {
  return words.includes(name) && words.splice(words.indexOf(name), 1).length > 0;
}

export function refuseExtra([word]: string[], command: string): void {
  if (word !== undefined)
    throw new InputError(`${quoted(word)} is not expected here. Type help ${command} for its forms.`);
}

/** A configuration address, at which there need be no function. */
export function configAddress(context: ConsoleContext, word: string | undefined): Address {
  const address = parseAddress(word ?? '');
  if (!word || !address) return functionNamed(context, word).address;
  return word.split(':').length === 2 ? { ...address, domain: defaultDomain(context) } : address;
}

/** Takes `from FUNCTION` out of `words`. The request then lies in the address spaces of that function's processor. */
export function takeSource(words: string[], context: ConsoleContext): { from?: string; context: ConsoleContext } {
  const word = takeOption(words, 'from');
  if (word === undefined) return { context };
  const { id, root } = functionNamed(context, word);
  return { from: id, context: { ...context, settings: { ...context.settings, processor: root.bus.facts?.processor } } };
}

const BITS_PER_LINE = 128;

/** A digit with any unknown bit prints as "?". */
export function printValues(context: ConsoleContext, values: readonly Data[], bits: number, whyUnknown: string): void {
  const digits = Math.ceil(bits / 4);
  const texts = values.map(({ value, known }) => {
    const unknown = hex(~known & ((1n << BigInt(bits)) - 1n), digits);
    return hex(value, digits).replace(/./g, (digit, at: number) => (unknown[at] === '0' ? digit : '?'));
  });
  const perLine = Math.ceil(BITS_PER_LINE / bits);
  for (let at = 0; at < texts.length; at += perLine) context.print(texts.slice(at, at + perLine).join(' '));
  if (texts.some((text) => text.includes('?'))) context.note(whyUnknown);
}
