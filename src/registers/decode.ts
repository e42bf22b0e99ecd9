/** Turns a block's bits into named fields with values in words. */
import type { PciFunction } from '../pci/machine';
import { hex } from '../pci/numbers';
import { bytesOf, onesOf, quoteKey, type Block } from './block';
import { openCapabilities } from './open-capabilities';
import { headerDefinition } from './headers';
import { headerBlock, headerTypeOf } from './identity';
import { indices, isPlainFlag, wordsFor, type Access, type Field, type Register, type Table } from './table';

export interface DecodedField {
  name: string;
  meaning: string;
  /** "9:4". */
  bits: string;
  access: Access;
  /** How lspci prints it, such as "LnkSta Width". */
  lspci?: string;
  /** In hex. Absent, as `text` is, if any bit is unknown. */
  value?: string;
  text?: string;
  /** What the input's text says of a field whose bits it does not fix. */
  quoted?: string;
  isFlag: boolean;
  /** For a writable field with few values, the words for each. */
  choices?: [value: number, text: string][];
  /** Each byte of configuration space that holds part of it, with the mask of that part. */
  bytes: [offset: number, mask: number][];
}

export interface DecodedRegister {
  name: string;
  lspci?: string;
  /** From the start of configuration space. */
  offset: number;
  width: number;
  fields: DecodedField[];
}

/** The header, or one capability. */
export interface Section {
  name: string;
  short: string;
  offset: number;
  size: number;
  block: Block;
  tables(): readonly Table[];
  explanation(): string[];
}

export function headerSectionOf(fn: PciFunction): Section {
  const block = headerBlock(fn);
  const { name, size, layout } = headerDefinition(headerTypeOf(fn));
  return { name, short: 'Header', offset: 0, size, block, tables: () => layout(block), explanation: () => [] };
}

export function sectionsOf(fn: PciFunction): Section[] {
  return [headerSectionOf(fn), ...openCapabilities(fn)];
}

export function decodeSection(fn: PciFunction, section: Section): DecodedRegister[] {
  return section
    .tables()
    .map(({ register }) => register)
    .filter((register) => !register.repeated || register.fields.some((field) => section.block.bits(field).known))
    .toSorted((a, b) => a.offset - b.offset)
    .map((register) => decodeRegister(fn, section.block, register));
}

function decodeRegister(fn: PciFunction, block: Block, register: Register): DecodedRegister {
  // A summary follows the last of the fields that it sums up.
  const place = (field: Field) =>
    field.kind === 'summary' ? Math.max(...field.ranges.map(([high]) => high)) + 0.5 : field.ranges[0]![1];
  const fields = register.fields
    .toSorted((a, b) => place(a) - place(b))
    .map((field): DecodedField => {
      const { value, known } = block.bits(field);
      const isKnown = known === onesOf(field.width);
      return {
        name: field.name,
        meaning: field.meaning,
        bits: field.ranges
          .toReversed()
          .map(([high, low]) => (high === low ? `${low}` : `${high}:${low}`))
          .join(', '),
        access: field.access,
        lspci: lspciName(field),
        value: isKnown ? `0x${hex(value)}` : undefined,
        text: isKnown ? showValue(field, value) : undefined,
        quoted: isKnown ? undefined : fn.facts.quoted?.[quoteKey(field, block)],
        isFlag: isPlainFlag(field),
        choices: choicesOf(field),
        bytes: bytesOf(field, block.offset).map(({ offset, mask }) => [offset, mask]),
      };
    });
  const { name, lspci, offset, width } = register;
  return { name, lspci, offset: block.offset + offset, width, fields };
}

function choicesOf({ access, values, width }: Field): DecodedField['choices'] {
  if (!access.startsWith('RW') || !values || width > 5) return undefined;
  return indices(2 ** width).flatMap((value) => {
    const text = wordsFor(values, value);
    return text === undefined ? [] : [[value, text] as [number, string]];
  });
}

export function showValue(field: Field, value: bigint): string {
  const { values, format = 'decimal', width } = field;
  if (values) return wordsFor(values, Number(value)) ?? `reserved (${value})`;
  if (typeof format === 'function') return format(value);
  if (format === 'address') return `0x${hex(value << BigInt(field.ranges[0]![1] % 32))}`;
  return format === 'hex' ? `0x${hex(value, Math.ceil(width / 4))}` : `${value}`;
}

/** The label and the word that lspci prints for a field. */
export function lspciName(field: Field): string | undefined {
  const [spelling] = field.spellings;
  if (!spelling) return undefined;
  const word = spelling.text.replace('{}', '').replace(/^[\s,(/]+|[\s:=#)]+$/g, '');
  return [field.under ?? field.register.lspci, word].filter(Boolean).join(' ') || undefined;
}
