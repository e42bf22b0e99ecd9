/** Global Persistent Flush, with which a CXL system saves its caches as power fails. */
import { field, register, scalar, summary } from '../../table';
import { cxlIds, type DesignatedStructure } from './structure';

const UNITS = ['us', 'ms', 's'];
const LAST_SCALE = 7;

/** Four bits of count under four of scale, which is a power of ten of microseconds. */
function timeOf(code: number, gap = ''): string | undefined {
  const [count, scale] = [code & 0xf, code >> 4];
  return scale <= LAST_SCALE ? `${count * 10 ** (scale % 3)}${gap}${UNITS[Math.floor(scale / 3)]}` : undefined;
}

const shownTime = (code: number) => timeOf(code, ' ')?.replace('us', 'µs');

/** lspci has no unit for reserved scales, nor before 3.14 for the last one. */
const unitless = (code: number) => (code >> 4 < LAST_SCALE ? undefined : `${(code & 0xf) * (code >> 4 === LAST_SCALE ? 10 : 1)}<?>`);

const timeRegister = (name: string, offset: number, quantity: string, meaning: string, access: 'RO' | 'RW') =>
  register(
    name,
    { offset, width: 16, access, filler: [/Reserved\s+time\s+scale\s+encoding\s+[0-9a-f]/] },
    {
      count: field(`${quantity} Base`, [3, 0], 'The time, in units of the scale.'),
      scale: field(`${quantity} Scale`, [11, 8], 'The unit of that time.', { values: (scale) => shownTime((scale << 4) | 1) }),
      time: summary(
        quantity,
        [
          [3, 0],
          [11, 8],
        ],
        meaning,
        {
          values: shownTime,
          lspci: [
            { text: `${quantity}:`, printed: (code) => timeOf(code) },
            { text: `${quantity}:`, printed: unitless },
          ],
        },
      ),
    },
  );

export const cxlPortFlush: DesignatedStructure = {
  ...cxlIds(4),
  name: 'GPF DVSEC for CXL Ports',
  short: 'CXL GPF',
  layout: [
    timeRegister('GPF Phase 1 Control', 0x0c, 'GPF Phase 1 Timeout', 'How long the port waits for devices to write back their caches.', 'RW'),
    timeRegister('GPF Phase 2 Control', 0x0e, 'GPF Phase 2 Timeout', 'How long the port waits for devices to make their data persistent.', 'RW'),
  ],
};

export const cxlDeviceFlush: DesignatedStructure = {
  ...cxlIds(5),
  name: 'GPF DVSEC for CXL Devices',
  short: 'CXL GPF',
  layout: [
    timeRegister('GPF Phase 2 Duration', 0x0a, 'GPF Phase 2 Duration', 'How long it needs to make its data persistent.', 'RO'),
    scalar(
      'GPF Phase 2 Power',
      { offset: 0x0c, width: 32, format: (milliwatts) => `${milliwatts} mW`, printed: { pattern: '\\d{1,10}', parse: (text) => ({ value: BigInt(text) }) }, lspci: 'GPF Phase 2 Power: {}mW' },
      'The power that it draws meanwhile.',
    ),
  ],
};
