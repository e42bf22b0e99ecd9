/** Routes by bit vectors, so that the ids and memory behind a bridge need not be contiguous. */
import { formatSize } from '../../pci/numbers';
import type { CapabilityDefinition } from '../capability';
import { field, flag, memoized, register, scalar, type Values } from '../table';
import { plusOne, requesterId } from '../units';

const vectorSizes = (...codes: number[]) => Object.fromEntries(codes.map((code) => [code, `${256 << code} bits`]));
const doublings = (first: bigint, lastCode: number) => (code: number) => (code <= lastCode ? formatSize(first << BigInt(code)) : undefined);
/** A start leaves out the three bits of the function number. */
const firstFunction = (device: bigint) => requesterId(device << 3n);

const decodeFields = (mechanism: string, granularities: Values) => ({
  enable: flag(`FPB ${mechanism} Decode Mechanism Enable`, 0, 'It routes by this vector.'),
  granularity: field(`FPB ${mechanism} Vector Granularity`, [7, 4], 'How much each bit of the vector stands for.', { values: granularities }),
});

const control = { width: 32, access: 'RW' } as const;

const registers = memoized(() => [
  register(
    'FPB Capabilities',
    { offset: 0x04, width: 32, access: 'HwInit' },
    {
      ids: flag('FPB RID Decode Mechanism Supported', 0, 'Has a vector for routing ids.'),
      lowMemory: flag('FPB MEM Low Decode Mechanism Supported', 1, 'Has a vector for memory below 4 GiB.'),
      highMemory: flag('FPB MEM High Decode Mechanism Supported', 2, 'Has a vector for 64-bit memory.'),
      devices: field('FPB Num Sec Dev', [7, 3], 'How many device numbers a switch’s downstream ports take; only its upstream port says.', { values: plusOne }),
      idSize: field('FPB RID Vector Size Supported', [10, 8], 'The length of the vector for ids.', { values: vectorSizes(0, 2, 5) }),
      lowSize: field('FPB MEM Low Vector Size Supported', [18, 16], 'The length of the vector for low memory.', { values: vectorSizes(0, 1, 2, 3, 4) }),
      highSize: field('FPB MEM High Vector Size Supported', [26, 24], 'The length of the vector for high memory.', { values: vectorSizes(0, 1, 2, 3, 4, 5) }),
    },
  ),
  register(
    'FPB RID Vector Control 1',
    { ...control, offset: 0x08 },
    { ...decodeFields('RID', { 0: '8 ids', 3: '64 ids', 5: '256 ids' }), start: field('FPB RID Vector Start', [31, 19], 'The id that the vector begins at.', { format: firstFunction }) },
  ),
  register('FPB RID Vector Control 2', { ...control, offset: 0x0c }, { start: field('RID Secondary Start', [15, 3], 'The first id on its secondary side.', { format: firstFunction }) }),
  register(
    'FPB MEM Low Vector Control',
    { ...control, offset: 0x10 },
    { ...decodeFields('MEM Low', doublings(1n << 20n, 4)), start: field('FPB MEM Low Vector Start', [31, 20], 'The address that the vector begins at.', { format: 'address' }) },
  ),
  register(
    'FPB MEM High Vector Control',
    { ...control, offset: 0x14, width: 64 },
    { ...decodeFields('MEM High', doublings(1n << 28n, 7)), start: field('FPB MEM High Vector Start', [63, 28], 'The address that the vector begins at.', { format: 'address' }) },
  ),
  register(
    'FPB Vector Access Control',
    { ...control, offset: 0x1c },
    {
      dword: field('FPB Vector Access Offset', [7, 0], 'The dword of the vector that the data register shows.'),
      vector: field('FPB Vector Select', [15, 14], 'The vector that it shows.', { values: ['RID', 'MEM Low', 'MEM High'] }),
    },
  ),
  scalar('FPB Vector Access Data', { ...control, offset: 0x20 }, 'A window on that dword. A set bit sends its range to the secondary side.'),
]);

export const flatteningPortalBridge: CapabilityDefinition = { space: 'standard', id: 0x15, name: 'Flattening Portal Bridge', short: 'FPB', lspci: [], layout: () => registers() };
