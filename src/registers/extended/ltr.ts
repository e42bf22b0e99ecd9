import { onesOf } from '../block';
import type { CapabilityDefinition } from '../capability';
import { field, register, summary, type Notation } from '../table';

const VALUE_WIDTH = 10;
const LARGEST_VALUE = onesOf(VALUE_WIDTH);
const LAST_SCALE = 5;

const inNanoseconds = (count: number, scale: number) => (scale <= LAST_SCALE ? `${count * 32 ** scale} ns` : undefined);

/** What lspci multiplies by. It scales the two forbidden codes too, and for the last its 32-bit shift wraps round. */
const PRINTED_UNITS = [0n, 5n, 10n, 15n, 20n, 25n, 30n, 3n].map((shift) => 1n << shift);

/** Several pairs of value and scale can give one product, and then only the bits that they share are known. */
const product: Notation = {
  pattern: '\\d{1,14}ns',
  parse(text) {
    const nanoseconds = BigInt(text.slice(0, -2));
    const [value, ...others] = PRINTED_UNITS.flatMap((unit, scale) =>
      nanoseconds % unit === 0n && nanoseconds / unit <= LARGEST_VALUE ? [(BigInt(scale) << BigInt(VALUE_WIDTH)) | (nanoseconds / unit)] : [],
    );
    return value === undefined ? undefined : { value, known: others.reduce((known, other) => known & ~(value ^ other), onesOf(13)) };
  },
};

const latencyRegister = (name: string, offset: number, lspci: string, requests: string) =>
  register(
    name,
    { offset, width: 16, access: 'RW' },
    {
      value: field(`${name} Value`, [9, 0], 'The latency, before scaling.'),
      scale: field(`${name} Scale`, [12, 10], 'What the value counts.', { values: (scale) => inNanoseconds(1, scale) }),
      latency: summary(name, [[12, 0]], `The longest delay that it may say it tolerates for ${requests}.`, {
        values: (code) => inNanoseconds(code & Number(LARGEST_VALUE), code >> VALUE_WIDTH),
        printed: product,
        lspci,
      }),
    },
  );

export const maxSnoopLatency = latencyRegister('Max Snoop Latency', 0x04, 'Max snoop latency:', 'cache-coherent requests');
export const maxNoSnoopLatency = latencyRegister('Max No-Snoop Latency', 0x06, 'Max no snoop latency:', 'requests that bypass the caches');

export const ltr: CapabilityDefinition = {
  space: 'extended',
  id: 0x18,
  name: 'Latency Tolerance Reporting',
  short: 'LTR',
  lspci: ['Latency Tolerance Reporting'],
  layout: [maxSnoopLatency, maxNoSnoopLatency],
};
