import { STANDARD_SIZE } from '../../pci/config-space';
import { formatSize, prefixedHex } from '../../pci/numbers';
import type { Block } from '../block';
import type { CapabilityDefinition, Owner, ReadText } from '../capability';
import { HeaderLayout } from '../headers/common';
import { field, flag, memoized, register, scalar, type Table } from '../table';

const PROPERTIES: Readonly<Record<number, string>> = {
  0x00: 'memory space, non-prefetchable',
  0x01: 'memory space, prefetchable',
  0x02: 'I/O space',
  0x03: 'VF memory space, prefetchable',
  0x04: 'VF memory space, non-prefetchable',
  0x05: 'allocation behind bridge, non-prefetchable memory',
  0x06: 'allocation behind bridge, prefetchable memory',
  0x07: 'allocation behind bridge, I/O space',
  0xfd: 'memory space resource unavailable for use',
  0xfe: 'I/O space resource unavailable for use',
  0xff: 'entry unavailable for use',
};

const equivalent = (code: number) =>
  code < 6 ? `BAR ${code}` : code >= 9 && code < 15 ? `VF-BAR ${code - 9}` : { 6: 'resource behind function', 7: 'not indicated', 8: 'expansion ROM', 15: 'reserved' }[code];

const AMOUNT = /(Base|MaxOffset):\s*([0-9a-f]{8,16})\b/g;

const entryCount = register(
  'Enhanced Allocation Capability',
  { offset: 2, width: 16, filler: [AMOUNT] },
  { count: field('Num Entries', [5, 0], 'How many fixed ranges follow.', { access: 'HwInit', lspci: 'NumEntries=' }) },
);

export const fixedBusNumbers = register(
  'Fixed Bus Numbers',
  { offset: 4, width: 32, access: 'HwInit' },
  {
    secondary: field('Fixed Secondary Bus Number', [7, 0], 'The bus that must be directly behind it; zero if any will do.', { format: 'hex', printed: 'decimal', lspci: 'secondary=' }),
    subordinate: field('Fixed Subordinate Bus Number', [15, 8], 'The highest bus that must be behind it.', { format: 'hex', printed: 'decimal', lspci: 'subordinate=' }),
  },
);

const entryHeader = memoized((offset: number, index: number) =>
  register(
    `Entry ${index}`,
    { offset, width: 32, access: 'HwInit', lspci: `Entry ${index}` },
    {
      size: field('Entry Size', [2, 0], 'How many dwords of the entry follow this one.', { lspci: 'EntrySize=' }),
      equivalent: field('BAR Equivalent Indicator', [7, 4], 'The register that this range stands in for.', { values: equivalent, lspci: 'BAR Equivalent Indicator:' }),
      primary: field('Primary Properties', [15, 8], 'What kind of range it is.', { values: PROPERTIES, lspci: 'PrimaryProperties:' }),
      secondary: field('Secondary Properties', [23, 16], 'The kind to assume if software does not know the primary one.', {
        values: PROPERTIES,
        printed: { ...PROPERTIES, 0xff: 'entry unavailable for use, PrimaryProperties should be used' },
        lspci: 'SecondaryProperties:',
      }),
      writable: flag('Writable', 30, 'Software may change the range.', { lspci: 'Writable' }),
      enable: flag('Enable', 31, 'The range is in use.', { lspci: 'Enable' }),
    },
  ),
);

const AMOUNTS = [
  { name: 'Base', meaning: 'Where the range starts.', lowBits: 0n },
  { name: 'MaxOffset', meaning: 'Its size less one; the two lowest bits count as ones.', lowBits: 3n },
] as const;
const [BASE, MAX_OFFSET] = [0, 1] as const;
type Amount = typeof BASE | typeof MAX_OFFSET;

const lowerHalf = memoized((offset: number, index: number, amount: Amount) =>
  register(
    `Entry ${index} ${AMOUNTS[amount].name}`,
    { offset, width: 32, access: 'HwInit' },
    {
      is64Bit: flag('Field Size', 1, 'Whether an upper half follows.', { values: ['32-bit', '64-bit'] }),
      value: field(AMOUNTS[amount].name, [31, 2], AMOUNTS[amount].meaning, { format: (dwords) => prefixedHex((dwords << 2n) | AMOUNTS[amount].lowBits) }),
    },
  ),
);

const upperHalf = memoized((offset: number, index: number, amount: Amount) => scalar(`Entry ${index} ${AMOUNTS[amount].name} Upper 32 Bits`, { offset, width: 32, access: 'HwInit' }, 'Bits 63:32.'));

interface Entry {
  offset: number;
  index: number;
  header: ReturnType<typeof entryHeader>;
}

/** Each entry's size places the next, so the list ends at a size that is unknown. */
function entriesOf(block: Block, owner: Owner): Entry[] {
  const entries: Entry[] = [];
  const count = owner.headerType === undefined ? 0 : (block.read(entryCount.count) ?? 0);
  let offset = owner.headerType === HeaderLayout.bridge ? 8 : 4;
  for (let index = 0; index < count && block.offset + offset < STANDARD_SIZE; index++) {
    const header = entryHeader(offset, index);
    entries.push({ offset, index, header });
    const size = block.read(header.size);
    if (size === undefined) break;
    offset += 4 + 4 * size;
  }
  return entries;
}

/** Both lower halves come first, then whichever upper halves exist. `upper` is undefined if its place is unknown. */
function halvesOf(block: Block, { offset, index }: Entry, amount: Amount) {
  const follows = amount === BASE ? false : block.isSet(lowerHalf(offset + 4, index, BASE).is64Bit);
  return { lower: lowerHalf(offset + 4 + 4 * amount, index, amount), upper: follows === undefined ? undefined : upperHalf(offset + (follows ? 16 : 12), index, amount) };
}

/** Those of an entry's registers that its size has room for. */
function tablesOf(block: Block, entry: Entry): Table[] {
  const last = entry.offset + 4 * (block.read(entry.header.size) ?? 0);
  const amounts = [BASE, MAX_OFFSET].flatMap((amount): Table[] => {
    const { lower, upper } = halvesOf(block, entry, amount);
    return upper && block.isSet(lower.is64Bit) ? [lower, upper] : [lower];
  });
  return [entry.header, ...amounts.filter((table) => table.register.offset <= last)];
}

function readAmount(block: Block, entry: Entry, amount: Amount): bigint | undefined {
  const { lower, upper } = halvesOf(block, entry, amount);
  const fits = (table: Table | undefined) => table !== undefined && tablesOf(block, entry).includes(table);
  if (!fits(lower)) return undefined;
  const low = block.readWide(lower.value);
  const high = block.isSet(lower.is64Bit) === false ? 0n : upper && fits(upper) ? block.readWide(upper.value) : undefined;
  return low === undefined || high === undefined ? undefined : (high << 32n) | (low << 2n) | AMOUNTS[amount].lowBits;
}

/** A range that hardware fixes. `equivalent` and `properties` are the codes of the entry's fields. */
export interface FixedAllocation {
  index: number;
  equivalent: number;
  properties: number;
  base: bigint;
  size: bigint;
}

/** The enabled entries that the input gives in full. */
export function fixedAllocations(block: Block, owner: Owner): FixedAllocation[] {
  return entriesOf(block, owner).flatMap((entry) => {
    const { header, index } = entry;
    const [base, maxOffset] = [readAmount(block, entry, BASE), readAmount(block, entry, MAX_OFFSET)];
    const [code, primary] = [block.read(header.equivalent), block.read(header.primary)];
    const properties = primary === undefined || primary in PROPERTIES ? primary : block.read(header.secondary);
    if (!block.isSet(header.enable) || base === undefined || maxOffset === undefined || code === undefined || properties === undefined) return [];
    return [{ index, equivalent: code, properties, base, size: maxOffset + 1n }];
  });
}

/** lspci prints an upper half, even a zero, in front of the eight digits of the lower. */
function readAmounts({ block, owner, text }: ReadText): void {
  const entries = entriesOf(block, owner);
  for (const part of text.split(/\bEntry\s+(?=\d+:)/).slice(1)) {
    const entry = entries[parseInt(part)];
    if (!entry) continue;
    for (const [, name, digits = ''] of part.matchAll(AMOUNT)) {
      const { lower, upper } = halvesOf(block, entry, name === 'Base' ? BASE : MAX_OFFSET);
      const value = BigInt(`0x${digits}`);
      block.learn(lower.value, value >> 2n);
      block.learn(lower.is64Bit, Number(digits.length > 8));
      if (upper && digits.length > 8) block.learn(upper.value, value >> 32n);
    }
  }
}

export const enhancedAllocation: CapabilityDefinition = {
  space: 'standard',
  id: 0x14,
  name: 'Enhanced Allocation',
  short: 'EA',
  lspci: ['Enhanced Allocation (EA)', 'Enhanced Allocation'],
  layout: (block, owner) => [entryCount, ...(owner.headerType === HeaderLayout.bridge ? [fixedBusNumbers] : []), ...entriesOf(block, owner).flatMap((entry) => tablesOf(block, entry))],
  explain: (block, owner) =>
    fixedAllocations(block, owner).map(
      ({ index, equivalent: code, properties, base, size }) =>
        `Entry ${index} (${equivalent(code)}) fixes ${formatSize(size)} at ${prefixedHex(base)}: ${PROPERTIES[properties] ?? 'a reserved kind of range'}.`,
    ),
  conclude: readAmounts,
};
