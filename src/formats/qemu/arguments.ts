/** QEMU's options, from the words of a command line. */
import type { Options } from '../../emulator/catalogue/option-values';
import { InputError } from '../../pci/problems';

export interface Argument {
  /** Without its dashes. */
  name: string;
  value: string;
}

/** No option's value starts with a dash and a letter, except free text. */
const OPTION = /^--?([a-zA-Z][\w-]*)$/;
const TAKES_FREE_TEXT = new Set(['append', 'name']);

export function argumentsOf(words: readonly string[]): Argument[] {
  const found: Argument[] = [];
  for (let at = 0; at < words.length; at++) {
    const name = OPTION.exec(words[at]!)?.[1];
    if (!name) continue;
    const next = words[at + 1];
    const hasValue = next !== undefined && (TAKES_FREE_TEXT.has(name) || !OPTION.test(next));
    found.push({ name: name === 'M' ? 'machine' : name, value: hasValue ? words[++at]! : '' });
  }
  return found;
}

export const valuesOf = (all: readonly Argument[], ...names: string[]): string[] =>
  all.filter(({ name }) => names.includes(name)).map(({ value }) => value);

export const isJson = (value: string): boolean => value.trimStart().startsWith('{');

/** `a,b=1,c` or a JSON object. A first item without a value is `firstKey`'s, and a doubled comma is a comma. */
export function optionsOf(value: string, firstKey?: string): Options {
  if (isJson(value)) return jsonOptions(value);
  const items = value.replaceAll(',,', '\0').split(',');
  const pairs = items.filter(Boolean).map((escaped, at): [string, string] => {
    const item = escaped.replaceAll('\0', ',');
    const equals = item.indexOf('=');
    if (equals >= 0) return [item.slice(0, equals), item.slice(equals + 1)];
    return at === 0 && firstKey ? [firstKey, item] : [item, 'on'];
  });
  return Object.fromEntries(pairs);
}

/** Later occurrences of an option add to earlier ones. */
export function mergedOptions(all: readonly Argument[], name: string, firstKey: string): Options {
  return Object.fromEntries(valuesOf(all, name).flatMap((value) => Object.entries(optionsOf(value, firstKey))));
}

function jsonOptions(text: string): Options {
  let parsed: object;
  try {
    parsed = JSON.parse(text) as object;
  } catch {
    throw new InputError(`${text.slice(0, 80)} is not valid JSON. Copy the whole option, inside single quotes.`);
  }
  const spell = (key: string, value: unknown) => {
    if (typeof value === 'boolean') return value ? 'on' : 'off';
    // As a number, an address is the device and function in one byte.
    if (typeof value === 'number' && key === 'addr') return `${(value >> 3).toString(16)}.${value & 7}`;
    return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  };
  return Object.fromEntries(Object.entries(parsed).map(([key, value]) => [key, spell(key, value)]));
}
