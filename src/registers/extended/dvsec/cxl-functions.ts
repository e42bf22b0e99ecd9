/** The CXL structures that say how a device is divided. */
import { field, indices, memoized, register, scalar, type Notation } from '../../table';
import { listOf } from '../../units';
import { cxlIds, type DesignatedStructure } from './structure';

/** lspci prints eight digits, but reads only the low four. */
const lowHalf: Notation = { pattern: '[0-9a-f]{8}\\b', parse: (text) => ({ value: BigInt(`0x${text}`), known: text.startsWith('0000') ? 0xffffn : undefined }) };

const functionMap = memoized((index: number) =>
  scalar(
    `Non-CXL Function Map ${index}`,
    { offset: 0x0c + 4 * index, width: 32, access: 'HwInit', format: listOf(), printed: lowHalf, lspci: `FuncMap ${index}:` },
    `Set bits mark functions without CXL.cache and CXL.mem. Bit n is function ${index} of device n, or with ARI function ${32 * index} + n.`,
  ),
);

export const cxlFunctionMap: DesignatedStructure = { ...cxlIds(2), name: 'Non-CXL Function Map DVSEC', short: 'CXL Function Map', layout: () => indices(8).map((index) => functionMap(index)) };

const logicalDevices = register(
  'Number of LD Supported',
  { offset: 0x0a, width: 16, access: 'HwInit' },
  { count: field('Number of LDs Supported', [15, 0], 'How many logical devices it can be divided into, 16 at most.', { lspci: 'NumLogDevs:' }) },
);

const hotResetVector = scalar('LD-ID Hot Reset Vector', { offset: 0x0c, width: 16, access: 'RW', format: listOf() }, 'The logical devices that the next hot reset is for.');

export const cxlMultiLogicalDevice: DesignatedStructure = { ...cxlIds(9), name: 'CXL MLD DVSEC', short: 'CXL MLD', layout: [logicalDevices, hotResetVector] };
