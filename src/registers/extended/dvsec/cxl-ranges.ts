/** The two ranges of host-managed memory in a CXL device's structure. */
import { formatSize, hex } from '../../../pci/numbers';
import type { Block } from '../../block';
import type { ReadText } from '../../capability';
import { field, flag, register, scalar, type Field } from '../../table';

const INTERLEAVE_BYTES = [0, 256, 4096, 512, 1024, 2048, 8192, 16384];
const BOUNDS = /([0-9a-f]{16})-\s*([0-9a-f]{16})(?:\s*\[size=0x[0-9a-f]+\])?/;

function rangeAt(number: number, offset: number) {
  const name = `DVSEC CXL Range ${number}`;
  return {
    label: `Range${number}`,
    sizeHigh: scalar(`${name} Size High`, { offset, width: 32 }, 'Bits 63:32 of the range’s size.'),
    sizeLow: register(
      `${name} Size Low`,
      { offset: offset + 4, width: 32, lspci: `Range${number}`, filler: [BOUNDS] },
      {
        valid: flag('Memory_Info_Valid', 0, 'The size has been filled in.', { lspci: 'Valid' }),
        active: flag('Memory_Active', 1, 'The memory is ready for use.', { lspci: 'Active' }),
        media: field('Media_Type', [4, 2], 'Whether it keeps its contents without power.', {
          values: { 0: 'volatile', 1: 'non-volatile', 2: 'described by CDAT' },
          printed: { 0: 'Volatile', 1: 'Non-volatile', 2: 'CDAT' },
          lspci: 'Type=',
        }),
        memoryClass: field('Memory_Class', [7, 5], 'What kind of memory it behaves like.', {
          values: { 0: 'DRAM', 1: 'storage class', 2: 'described by CDAT' },
          printed: { 0: 'DRAM', 1: 'Storage', 2: 'CDAT' },
          lspci: 'Class=',
        }),
        interleave: field('Desired_Interleave', [12, 8], 'The step in which it would like to be interleaved with other devices.', {
          values: (code) => (code === 0 ? 'none' : code in INTERLEAVE_BYTES ? `${INTERLEAVE_BYTES[code]} bytes` : undefined),
          printed: (code) => INTERLEAVE_BYTES[code]?.toString(),
          lspci: 'interleave=',
        }),
        timeout: field('Memory_Active_Timeout', [15, 13], 'The longest that the memory takes to get ready after a reset.', {
          access: 'HwInit',
          values: (code) => (code <= 4 ? `${4 ** code} s` : undefined),
          printed: (code) => `${4 ** code}s`,
          lspci: 'timeout=',
        }),
        degraded: flag('Memory_Active_Degraded', 16, 'The memory is ready, but with less capacity or speed than it should have.'),
        size: field('Memory_Size_Low', [31, 28], 'Bits 31:28 of the range’s size.', { format: 'address' }),
      },
    ),
    baseHigh: scalar(`${name} Base High`, { offset: offset + 8, width: 32, access: 'RW' }, 'Bits 63:32 of its host address.'),
    baseLow: register(`${name} Base Low`, { offset: offset + 12, width: 32, access: 'RW' }, { base: field('Memory_Base_Low', [31, 28], 'Bits 31:28 of its host address.', { format: 'address' }) }),
  };
}

const RANGES = [rangeAt(1, 0x18), rangeAt(2, 0x28)];
export const RANGE_TABLES = RANGES.flatMap(({ sizeHigh, sizeLow, baseHigh, baseLow }) => [sizeHigh, sizeLow, baseHigh, baseLow]);

export function explainRanges(block: Block, count: number): string[] {
  const join = (high: Field, low: Field) => {
    const [upper, lower] = [block.readWide(high), block.readWide(low)];
    return upper === undefined || lower === undefined ? undefined : (upper << 32n) | (lower << 28n);
  };
  return RANGES.slice(0, count).flatMap(({ sizeHigh, sizeLow, baseHigh, baseLow }, index) => {
    const [size, base] = [join(sizeHigh.value, sizeLow.size), join(baseHigh.value, baseLow.base)];
    if (!size || !block.isSet(sizeLow.valid)) return [];
    // A host that maps the memory with HDM decoders leaves the base at zero.
    const place = base ? ` at 0x${hex(base)}` : '';
    return [`Range ${index + 1} holds ${formatSize(size)}${place}${block.isSet(sizeLow.active) === false ? ', not ready for use' : ''}.`];
  });
}

/** lspci prints each range's first and last address. The last wraps around if the size is zero. */
export function concludeRanges({ block, text }: ReadText): void {
  const split = (high: Field, low: Field, value: bigint) => {
    block.learn(high, value >> 32n);
    block.learn(low, (value >> 28n) & 0xfn);
  };
  for (const { label, sizeHigh, sizeLow, baseHigh, baseLow } of RANGES) {
    const bounds = new RegExp(`${label}:\\s*${BOUNDS.source}`).exec(text);
    if (!bounds) continue;
    const [first, last] = [BigInt(`0x${bounds[1]}`), BigInt(`0x${bounds[2]}`)];
    split(baseHigh.value, baseLow.base, first);
    split(sizeHigh.value, sizeLow.size, BigInt.asUintN(64, last - first + 1n));
  }
}
