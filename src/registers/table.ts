/** The vocabulary in which each register is described, once, as data. docs/capabilities.md shows it in use. */

/** An S suffix is sticky: the value survives a reset. HwInit is set once by hardware or firmware. */
export type Access = 'RO' | 'RW' | 'RW1C' | 'ROS' | 'RWS' | 'RW1CS' | 'HwInit';

/** High bit first, as the specification writes it. */
export type BitRange = readonly [high: number, low: number];

/** What each value of a field stands for. A value without words is reserved. */
export type Values = Readonly<Record<number, string>> | ((value: number) => string | undefined);

/** A way of printing a field that a table of values cannot describe. */
export interface Notation {
  /** The source of a regular expression, without capturing groups. */
  pattern: string;
  /** `known` masks the bits that the text fixes, and is all of them if left out. */
  parse(text: string): { value: bigint; known?: bigint } | undefined;
}

/** `address` is hex that keeps the field's place in its register, as addresses and offsets do. */
export type Radix = 'decimal' | 'hex' | 'address';

/** One way in which lspci prints a field. */
export interface Spelling {
  /** The value, or a flag's + or -, follows this text or takes the place of `{}` in it. */
  text: string;
  /** How the value is printed, where that differs from how pcilens shows it. */
  printed?: Values | Notation | Radix;
  /** The text stands alone, and means this value. */
  means?: number;
  /** A flag that prints + when it is clear. */
  inverted?: boolean;
  /**
   * Releases before 3.`fixedIn` print other bits than this field's here, so the text is only a hint unless it
   * shows itself to be newer. `Infinity` if no release has it right.
   */
  fixedIn?: number;
}

export interface FieldOptions {
  access?: Access;
  /** A writable field's value after reset, if not zero. */
  reset?: number;
  /** A written 1 starts something, and is not kept. */
  readsZero?: boolean;
  values?: Values;
  format?: Radix | ((value: bigint) => string);
  /** The current spelling first, then those of older releases. */
  lspci?: string | Spelling | readonly (string | Spelling)[];
  /** The default for each spelling's `printed`. */
  printed?: Spelling['printed'];
  /** The lspci label that it is printed under, if not its register's. */
  under?: string;
}

interface FieldDraft {
  name: string;
  meaning: string;
  /** Least significant part first. Only a summary has more than one. */
  ranges: readonly BitRange[];
  kind: 'flag' | 'field' | 'summary';
  options: FieldOptions;
}

export interface Field extends Omit<FieldDraft, 'options'>, Omit<FieldOptions, 'lspci'> {
  register: Register;
  access: Access;
  width: number;
  /** Its lowest bit, counted from the start of its block; -1 unless all its bits lie together in one dword. */
  firstBit: number;
  spellings: readonly Spelling[];
}

export interface RegisterOptions {
  /** From the start of the capability, or of the header. */
  offset: number;
  width: 8 | 16 | 24 | 32 | 64 | 96 | 128;
  /** The default for its fields; RO if left out. */
  access?: Access;
  /** The label that lspci prints before its fields, without the colon. */
  lspci?: string;
  /** Words that lspci prints among its fields, and that fix no bit. */
  filler?: readonly (string | RegExp)[];
  /** One of a run of like registers. It is not shown while none of its bits is known. */
  repeated?: boolean;
}

export interface Register extends RegisterOptions {
  name: string;
  fields: readonly Field[];
}

/** A register's fields by key, so that code reads `linkStatus.width`. */
export type Table<Key extends string = never> = Record<Key, Field> & { register: Register };

export function flag(name: string, bit: number, meaning: string, options: FieldOptions = {}): FieldDraft {
  return { name, meaning, ranges: [[bit, bit]], kind: 'flag', options };
}

export function field(name: string, bits: BitRange, meaning: string, options: FieldOptions = {}): FieldDraft {
  return { name, meaning, ranges: [bits], kind: 'field', options };
}

/** A quantity that several fields make up together, such as a value and its scale. It owns no bits. */
export function summary(name: string, ranges: readonly BitRange[], meaning: string, options: FieldOptions): FieldDraft {
  return { name, meaning, ranges, kind: 'summary', options };
}

export function register<Key extends string>(
  name: string,
  options: RegisterOptions,
  drafts: Record<Key, FieldDraft>,
): Table<Key> {
  const fields: Field[] = [];
  const { offset, width, access, lspci, filler, repeated } = options;
  const described: Register = { name, offset, width, access, lspci, filler, repeated, fields };
  const table: Record<string, Field | Register> = { register: described };
  for (const key in drafts) fields.push((table[key] = completed(drafts[key], described)));
  return table as Table<Key>;
}

const NO_SPELLINGS: readonly Spelling[] = [];
const asSpelling = (spelling: string | Spelling) => (typeof spelling === 'string' ? { text: spelling } : spelling);
const isList = (lspci: FieldOptions['lspci']): lspci is readonly (string | Spelling)[] => Array.isArray(lspci);

/** Every field gets the same keys in the same order, which makes reading one several times as fast. */
function completed({ name, meaning, ranges, kind, options }: FieldDraft, owner: Register): Field {
  const { lspci } = options;
  let width = 0;
  for (let at = 0; at < ranges.length; at++) width += ranges[at]![0] - ranges[at]![1] + 1;
  const low = 8 * owner.offset + ranges[0]![1];
  return {
    name,
    meaning,
    ranges,
    kind,
    register: owner,
    access: options.access ?? owner.access ?? 'RO',
    width,
    firstBit: ranges.length === 1 && (low & 31) + width <= 32 ? low : -1,
    spellings: lspci === undefined ? NO_SPELLINGS : isList(lspci) ? lspci.map(asSpelling) : [asSpelling(lspci)],
    reset: options.reset,
    readsZero: options.readsZero,
    values: options.values,
    format: options.format,
    printed: options.printed,
    under: options.under,
  };
}

/** A register that is one value. Here `lspci` spells the value, and `under` is its label. */
export function scalar(
  name: string,
  options: Omit<RegisterOptions, 'lspci'> & FieldOptions,
  meaning: string,
): Table<'value'> {
  const { offset, width, filler, repeated, ...fieldOptions } = options;
  const value = field(name, [width - 1, 0], meaning, { format: options.values ? undefined : 'hex', ...fieldOptions });
  return register(name, { offset, width, filler, repeated }, { value });
}

/** Builds the tables for each index or offset once, since text import caches its patterns by register. */
export function memoized<Keys extends number[], Result>(build: (...keys: Keys) => Result): (...keys: Keys) => Result {
  interface Branch {
    below: Map<number, Branch>;
    built?: { result: Result };
  }
  const root: Branch = { below: new Map() };
  return (...keys) => {
    let branch = root;
    for (const key of keys) {
      let next = branch.below.get(key);
      if (!next) branch.below.set(key, (next = { below: new Map() }));
      branch = next;
    }
    return (branch.built ??= { result: build(...keys) }).result;
  };
}

export function indices(count: number): number[] {
  return Array.from({ length: Math.max(0, count) }, (_, index) => index);
}

export function wordsFor(values: Values, value: number): string | undefined {
  return typeof values === 'function' ? values(value) : values[value];
}

export const isPlainFlag = (field: Field): boolean => field.kind === 'flag' && !field.values;
