/** Compiles the lspci spellings in register tables into patterns that give bits back. */
import { remembering } from '../../pci/remembering';
import { onesOf, type FieldBits } from '../../registers/block';
import {
  isPlainFlag,
  wordsFor,
  type Field,
  type Notation,
  type Radix,
  type Register,
  type Spelling,
  type Values,
} from '../../registers/table';

export interface Phrase {
  /** Sticky. Its first group, if any, is the value. Compiled only once some text starts with `firstWord`. */
  pattern(): RegExp;
  /** What it must start with, or '' if that depends on the value. */
  firstWord: string;
  /** The label under which it counts; '' for anywhere. */
  under: string;
  /** A label, which starts a run of fields. */
  opens: string | undefined;
  field: Field | undefined;
  spelling: Spelling | undefined;
  parse: ((text: string) => FieldBits | undefined) | undefined;
}

function phrase(
  start: string,
  source: () => string,
  { under = '', opens, field, spelling, parse }: Partial<Phrase>,
): Phrase {
  let compiled: RegExp | undefined;
  const pattern = () => (compiled ??= new RegExp(source(), 'y'));
  return { pattern, firstWord: start.split(' ', 1)[0]!, under, opens, field, spelling, parse };
}

/** Any white space may be a wrapped line, and a table may have a space where lspci has none. */
export const literal = (text: string) => text.replace(/[.*+?^${}()|[\]\\/]/g, '\\$&').replace(/ +/g, '\\s*');

const compiled = new WeakMap<Register, Phrase[]>();

export function phrasesOf(register: Register): Phrase[] {
  let phrases = compiled.get(register);
  if (!phrases) {
    const own = register.lspci ?? '';
    const labels = new Set([own, ...register.fields.map((field) => field.under ?? '')].filter(Boolean));
    phrases = [
      ...[...labels].map((label) => phrase(label, () => `${literal(label)}:`, { opens: label })),
      ...(register.filler ?? []).map((word) =>
        typeof word === 'string'
          ? phrase(word, () => literal(word), { under: own })
          : phrase('', () => word.source, {}),
      ),
      ...register.fields.flatMap((field) =>
        field.spellings.map((spelling) => fieldPhrase(field, spelling, field.under ?? own)),
      ),
    ];
    compiled.set(register, phrases);
  }
  return phrases;
}

function fieldPhrase(field: Field, spelling: Spelling, under: string): Phrase {
  const { text, means } = spelling;
  const all = onesOf(field.width);
  if (means !== undefined) {
    const parse = () => ({ value: BigInt(means), known: all });
    return phrase(text, () => `${literal(text)}(?![\\w+-])`, { under, field, spelling, parse });
  }
  const [before = '', after = ''] = text.split('{}');
  const gap = isPlainFlag(field) ? '' : '\\s*';
  let notation: Notation | undefined;
  const notationNow = () => (notation ??= notationOf(field, spelling));
  return phrase(before, () => `${literal(before)}${before && gap}(${notationNow().pattern})${literal(after)}`, {
    under,
    field,
    spelling,
    parse: remembering((value) => {
      const parsed = notationNow().parse(value);
      return parsed && parsed.value >= 0n && parsed.value <= all
        ? { value: parsed.value, known: parsed.known ?? all }
        : undefined;
    }),
  });
}

function notationOf(field: Field, spelling: Spelling): Notation {
  const printed = spelling.printed ?? field.printed ?? field.values;
  if (printed === undefined && isPlainFlag(field)) {
    return { pattern: '[+-]', parse: (sign) => ({ value: (sign === '+') !== !!spelling.inverted ? 1n : 0n }) };
  }
  if (printed === undefined) return numeric(typeof field.format === 'string' ? field.format : 'decimal', field);
  if (typeof printed === 'string') return numeric(printed as Radix, field);
  return 'pattern' in printed ? printed : enumerated(printed, field.width);
}

function numeric(radix: Radix, field: Field): Notation {
  if (radix === 'decimal') return { pattern: '\\d{1,20}(?![0-9a-zA-Z])', parse: (text) => ({ value: BigInt(text) }) };
  const shift = radix === 'address' ? BigInt(field.ranges[0]![1] % 32) : 0n;
  return { pattern: '[0-9a-f]{1,16}(?![0-9a-zA-Z])', parse: (text) => ({ value: BigInt(`0x${text}`) >> shift }) };
}

const NUMBER = /\d+(?:\.\d+)?/g;
/** Ignores spaces, and writes "25.000" as "25". */
const normalised = (text: string) => text.replace(/\s+/g, '').replace(NUMBER, (number) => `${Number(number)}`);

/** How lspci prints a value that it has no words for: by number, or not at all. */
const BY_NUMBER = String.raw`\?\??\d+|\[[0-9a-f]+\]|Unknown\s\(\d+\)`;
const WORDLESS = String.raw`<?[Uu]nknown>?|[Rr]eserved|<error>|<\?>`;

/** Inverts a table. Where several values print alike, only the bits that they share are known. */
function enumerated(values: Values, width: number): Notation {
  const all = 2 ** width - 1;
  const readings = new Map<string, { value: number; differing: number }>();
  const texts = new Set<string>();
  let reserved: number | undefined;
  for (let value = 0; value <= all; value++) {
    const words = wordsFor(values, value);
    if (words === undefined) {
      reserved ??= value;
      continue;
    }
    texts.add(words);
    const key = normalised(words);
    const reading = readings.get(key);
    if (reading) reading.differing |= reading.value ^ value;
    else readings.set(key, { value, differing: 0 });
  }
  const longestFirst = [...texts].sort((a, b) => b.length - a.length);
  const forms =
    texts.size > 32
      ? [...new Set(longestFirst.map((text) => text.replace(NUMBER, '0')))].map((shape) =>
          shape.split('0').map(literal).join(NUMBER.source),
        )
      : longestFirst.map(literal);
  return {
    pattern: `(?:${forms.join('|')}|${BY_NUMBER}|${WORDLESS})(?![0-9a-zA-Z])`,
    parse(text) {
      const reading = readings.get(normalised(text));
      if (reading) return { value: BigInt(reading.value), known: BigInt(all & ~reading.differing) };
      if (new RegExp(`^(?:${BY_NUMBER})$`).test(text)) {
        return { value: BigInt(text.startsWith('[') ? `0x${text.slice(1, -1)}` : text.replace(/\D/g, '')) };
      }
      // An older lspci says "unknown" of values that have a meaning now, so the word fixes nothing.
      return new RegExp(`^(?:${WORDLESS})$`).test(text) ? { value: BigInt(reserved ?? 0), known: 0n } : undefined;
    },
  };
}
