import { hex } from '../../pci/numbers';
import { onesOf } from '../block';
import { extendedHeader, type CapabilityDefinition } from '../capability';
import { field, register, scalar, summary, type Notation } from '../table';
import { listOf } from '../units';

const RUN = String.raw`\d{1,2}(?:-\d{1,2})?`;

const deviceList: Notation = {
  pattern: String.raw`(?:00000000\s+)?\[none\]|RCiEP\s+at\s+Device\(s\):\s+${RUN}(?:,\s+${RUN})*`,
  parse(text) {
    if (text.endsWith('[none]')) return { value: 0n };
    let [value, known] = [0n, onesOf(32)];
    for (const [, first, last] of text.matchAll(/(\d+)(?:-(\d+))?/g)) {
      value |= onesOf(Number(last ?? first) + 1) & ~onesOf(Number(first));
      // lspci leaves out the end of a run that reaches device 31, so a last lone number may start one.
      known = onesOf(last === undefined ? Number(first) + 1 : 32);
    }
    return { value, known };
  },
};

export const associatedDevices = scalar(
  'Association Bitmap for RCiEPs',
  { offset: 0x04, width: 32, access: 'HwInit', format: listOf((device) => hex(device, 2)), printed: deviceList, lspci: 'RCiEPBitmap:' },
  'The devices on its own bus whose errors and wake events it collects.',
);

const NO_BUSES = 0x00ffn;

const busRange: Notation = {
  pattern: String.raw`[0-9a-f]{2}-[0-9a-f]{2}(?:\s+\[none\])?|\[none\]`,
  parse: (text) => ({ value: text === '[none]' ? NO_BUSES : BigInt(`0x${text.slice(3, 5)}${text.slice(0, 2)}`) }),
};

export const associatedBuses = register(
  'RCEC Associated Bus Numbers',
  { offset: 0x08, width: 32, access: 'HwInit' },
  {
    next: field('RCEC Next Bus', [15, 8], 'The first other bus whose integrated endpoints it serves.', { format: 'hex' }),
    last: field('RCEC Last Bus', [23, 16], 'The last such bus.', { format: 'hex' }),
    range: summary('Associated Buses', [[23, 8]], 'The other buses that it serves.', {
      format: (range) => ((range & 0xffn) > range >> 8n ? 'none' : `${hex(range & 0xffn, 2)} to ${hex(range >> 8n, 2)}`),
      printed: busRange,
      lspci: 'AssociatedBusNumbers:',
    }),
  },
);

export const eventCollector: CapabilityDefinition = {
  space: 'extended',
  id: 0x07,
  name: 'Root Complex Event Collector Endpoint Association',
  short: 'RCEC',
  lspci: ['Root Complex Event Collector Endpoint Association', 'Root Complex Event Collector'],
  layout: (block) => ((block.read(extendedHeader.version) ?? 2) < 2 ? [associatedDevices] : [associatedDevices, associatedBuses]),
};
