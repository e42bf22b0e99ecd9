import { formatSize } from '../../pci/numbers';
import type { Block } from '../block';
import type { CapabilityDefinition, ReadText } from '../capability';
import { field, indices, memoized, register } from '../table';
import { listOf } from '../units';

const MOST_BARS = 6;
const LARGEST_SIZE_CODE = 43;
/** The capability register has a bit for each of this many sizes; larger ones are in the control register. */
const SMALL_SIZE_COUNT = 28;

const sizeOf = (code: number) => 1n << BigInt(20 + code);
const sizesFrom = (firstCode: number) => listOf((bit) => formatSize(sizeOf(firstCode + bit)));

const SIZE = String.raw`\d{1,3}[MGTPE]B`;
const BAR_LINE = new RegExp(String.raw`BAR\s+([0-7]):\s+current\s+size:\s+(${SIZE}|<unknown>)(?:,\s+supported:((?:\s+${SIZE})*))?`, 'g');
const BAD_COUNT = /<error\s+in\s+resizable\s+BAR:\s+num_bars=([07])\s+is\s+out\s+of\s+specification>/;

export const resizableBarEntry = memoized((entry) => ({
  capability: register(
    `Resizable BAR Capability ${entry}`,
    { offset: 0x04 + 8 * entry, width: 32, repeated: entry > 0, filler: entry === 0 ? [BAR_LINE, BAD_COUNT] : [] },
    { sizes: field('Supported Sizes', [31, 4], 'The sizes up to 128 TiB that the BAR can take.', { format: sizesFrom(0) }) },
  ),
  control: register(
    `Resizable BAR Control ${entry}`,
    { offset: 0x08 + 8 * entry, width: 32, repeated: entry > 0 },
    {
      index: field('BAR Index', [2, 0], 'The BAR that this entry is for.'),
      count: field('Number of Resizable BARs', [7, 5], 'How many entries there are; only the first entry says.'),
      size: field('BAR Size', [13, 8], 'The size that the BAR has now.', { access: 'RW', values: (code) => (code <= LARGEST_SIZE_CODE ? formatSize(sizeOf(code)) : undefined) }),
      largeSizes: field('Supported Large Sizes', [31, 16], 'The sizes from 256 TiB up that the BAR can take.', { format: sizesFrom(SMALL_SIZE_COUNT) }),
    },
  ),
}));

export function entriesOf(block: Block) {
  const count = block.read(resizableBarEntry(0).control.count) ?? MOST_BARS;
  return indices(count >= 1 && count <= MOST_BARS ? count : 1).map((entry) => resizableBarEntry(entry));
}

/** The size that the capability has set for the BAR in `slot`, if it has an entry for it. */
export function resizedSize(block: Block, slot: number): bigint | undefined {
  const count = block.read(resizableBarEntry(0).control.count);
  if (count === 0 || (count ?? 0) > MOST_BARS) return undefined;
  const entry = entriesOf(block).find(({ control }) => block.read(control.index) === slot);
  const code = entry && block.read(entry.control.size);
  return code === undefined || code > LARGEST_SIZE_CODE ? undefined : sizeOf(code);
}

/** Undefined if the input does not list the entry's sizes. */
export function offersSize(block: Block, { capability, control }: ReturnType<typeof resizableBarEntry>, code: number): boolean | undefined {
  const [sizes, bit] = code < SMALL_SIZE_COUNT ? [block.read(capability.sizes), code] : [block.read(control.largeSizes), code - SMALL_SIZE_COUNT];
  return code > LARGEST_SIZE_CODE ? false : sizes === undefined ? undefined : ((sizes >> bit) & 1) === 1;
}

function explain(block: Block): string[] {
  return entriesOf(block).flatMap(({ capability, control }) => {
    const [slot, code, small, large] = [control.index, control.size, capability.sizes, control.largeSizes].map((each) => block.read(each));
    if (slot === undefined || code === undefined || small === undefined || large === undefined) return [];
    const largest = large ? SMALL_SIZE_COUNT + Math.floor(Math.log2(large)) : Math.floor(Math.log2(small));
    return largest > code ? [`BAR ${slot} is ${formatSize(sizeOf(code))} and could be as large as ${formatSize(sizeOf(largest))}.`] : [];
  });
}

/** Undefined unless the text is a size that has a code. */
function sizeCode(text: string): number | undefined {
  const code = Math.log2(parseInt(text, 10)) + 10 * 'MGTPE'.indexOf(text.at(-2)!);
  return Number.isInteger(code) && code <= LARGEST_SIZE_CODE ? code : undefined;
}

/** Only its place among the lines tells which entry a line is, so a line counts for certain only if none is missing. */
function conclude({ block, text, imply }: ReadText): void {
  const { count } = resizableBarEntry(0).control;
  const badCount = BAD_COUNT.exec(text);
  if (badCount) return block.learn(count, Number(badCount[1]));
  const lines = [...text.matchAll(BAR_LINE)].slice(0, MOST_BARS);
  // A damaged line would shift the ones after it.
  const isIntact = lines.length === text.match(/current\s+size/g)?.length;
  const record: ReadText['imply'] = isIntact ? imply : (each, value) => block.hint(each, value);
  if (lines.length > 0 && !text.includes('<unreadable>')) record(count, lines.length);
  lines.forEach(([, slot, size, supported = ''], entry) => {
    const { capability, control } = resizableBarEntry(entry);
    record(control.index, Number(slot));
    const code = sizeCode(size!);
    if (code === undefined) block.hint(control.size, LARGEST_SIZE_CODE + 1);
    else record(control.size, code);
    const codes = (supported.match(/\S+/g) ?? []).map(sizeCode);
    if (codes.includes(undefined)) return;
    const mask = [...new Set(codes)].reduce((sum: number, each) => sum + 2 ** each!, 0);
    record(capability.sizes, mask % 2 ** SMALL_SIZE_COUNT);
    record(control.largeSizes, Math.floor(mask / 2 ** SMALL_SIZE_COUNT));
  });
}

export const resizableBar: CapabilityDefinition = {
  space: 'extended',
  id: 0x15,
  name: 'Resizable BAR',
  short: 'ReBAR',
  lspci: ['Physical Resizable BAR', 'Resizable BAR'],
  layout: (block) => entriesOf(block).flatMap(({ capability, control }) => [capability, control]),
  explain,
  conclude,
};

export const vfResizableBar: CapabilityDefinition = {
  ...resizableBar,
  id: 0x24,
  name: 'VF Resizable BAR',
  short: 'VF ReBAR',
  lspci: ['Virtual Resizable BAR', 'VF Resizable BAR'],
  explain: (block) => explain(block).map((sentence) => `VF ${sentence}`),
};
