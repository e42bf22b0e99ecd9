/** One YAML mapping, checked against the keys that it may have. */
import { closest, distance } from 'fastest-levenshtein';
import { InputError } from '../../pci/problems';
import { atLine, LineError, shown, type Located } from './located';
import type { Keys } from './vocabulary';

/** The nearest name if the word is a slip of it, or else the list. */
export function choicesFor(word: string, names: readonly string[]): string {
  const start = word.slice(0, 40).toLowerCase();
  const nearest = closest(start, names);
  if (distance(start, nearest) <= Math.min(2, word.length - 2)) return `Did you mean ${nearest}?`;
  return `Use one of: ${names.slice(0, 12).join(', ')}${names.length > 12 ? '…' : '.'}`;
}

export class Fields {
  readonly line: number;
  private readonly entries: Map<string, Located>;

  /** `what` starts a sentence: "An aperture". */
  constructor({ line, value }: Located, keys: Keys, what: string) {
    const names = Object.keys(keys);
    if (value !== '' && !(value instanceof Map))
      throw new LineError(
        line,
        `${what} is made of keys. Write it as \`${names[0]}: …\`, with a space after the colon.`,
      );
    this.line = line;
    this.entries = value === '' ? new Map<string, Located>() : value;
    for (const [name, entry] of this.entries) {
      const key = Object.hasOwn(keys, name) ? keys[name] : undefined;
      if (!key) throw new LineError(entry.line, `${what} has no key ${shown(name)}. ${choicesFor(name, names)}`);
      if (key.isList && entry.value !== '' && !Array.isArray(entry.value))
        throw new LineError(entry.line, `\`${name}\` is a list. Start each of its items on a new line, with a dash.`);
      if (key.section) continue;
      if (typeof entry.value !== 'string' || entry.value === '')
        throw new LineError(entry.line, `\`${name}\` needs one value. Give it one: ${key.about.replace(/\.$/, '')}.`);
      if (key.values && !key.values.includes(entry.value))
        throw new LineError(
          entry.line,
          `\`${name}\` cannot be ${shown(entry.value)}. ${choicesFor(entry.value, key.values)}`,
        );
    }
    const missing = names.find((name) => keys[name]!.isRequired && !this.entries.has(name));
    if (missing) throw new LineError(line, `${what} lacks \`${missing}\`. Add it: ${keys[missing]!.about}.`);
  }

  lineOf(name: string): number {
    return this.entries.get(name)?.line ?? this.line;
  }

  section(name: string): Located {
    return this.entries.get(name) ?? { line: this.line, value: '' };
  }

  list(name: string): Located[] {
    const { value } = this.section(name);
    return Array.isArray(value) ? value : [];
  }

  text(name: string): string | undefined {
    const value = this.entries.get(name)?.value;
    return typeof value === 'string' ? value : undefined;
  }

  read<Value>(name: string, parse: (text: string, name: string) => Value): Value | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : atLine(this.lineOf(name), () => parse(text, name));
  }
}

export function slotFrom(text: string): { device: number; function: number } {
  const [, device, fn = '0'] = /^(?:0x)?([01]?[0-9a-f])(?:\.([0-7]))?$/i.exec(text) ?? [];
  if (device) return { device: parseInt(device, 16), function: Number(fn) };
  throw new InputError(`${shown(text)} is not a device and function. Write it in hex, from 00.0 to 1f.7.`);
}
