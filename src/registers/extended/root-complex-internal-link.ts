import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';
import { linkSpeed, listOf } from '../units';

const lanes = (count: bigint) => `x${count}`;
/** Each code doubles the bound; the last says that the state is not supported. */
const exitLatency = (shortest: number, unit: string) => (code: number) => (code === 7 ? 'unsupported' : `up to ${shortest << code} ${unit}`);

const capabilities = register(
  'Root Complex Link Capabilities',
  { offset: 0x04, width: 32 },
  {
    speed: field('Max Link Speed', [3, 0], 'The fastest that the internal link can run.', { values: (code) => (code ? linkSpeed(code) : 'not reported') }),
    width: field('Maximum Link Width', [9, 4], 'The most lanes that it can have.', { format: lanes }),
    aspm: field('ASPM Support', [11, 10], 'The idle states that it has.', { values: ['none', 'L0s', 'L1', 'L0s and L1'] }),
    l0sExit: field('L0s Exit Latency', [14, 12], 'How long it takes to wake from L0s.', { values: exitLatency(64, 'ns') }),
    l1Exit: field('L1 Exit Latency', [17, 15], 'How long it takes to wake from L1.', { values: exitLatency(1, 'µs') }),
    speeds: field('Supported Link Speeds Vector', [24, 18], 'Every speed that it can run at.', { format: listOf((bit) => linkSpeed(bit + 1) ?? bit) }),
  },
);

const control = register(
  'Root Complex Link Control',
  { offset: 0x08, width: 16, access: 'RW' },
  {
    aspm: field('ASPM Control', [1, 0], 'The idle states that it may enter.', { values: ['disabled', 'L0s', 'L1', 'L0s and L1'] }),
    extendedSynch: flag('Extended Synch', 7, 'Trains for longer on waking, so that an analyser can lock on.'),
  },
);

const status = register(
  'Root Complex Link Status',
  { offset: 0x0a, width: 16 },
  {
    speed: field('Current Link Speed', [3, 0], 'How fast it runs now.', { values: (code) => (code ? linkSpeed(code) : 'not reported') }),
    width: field('Negotiated Link Width', [9, 4], 'How many lanes it uses now.', { format: lanes }),
  },
);

export const rootComplexInternalLink: CapabilityDefinition = {
  space: 'extended',
  id: 0x06,
  name: 'Root Complex Internal Link Control',
  short: 'RC int.',
  lspci: ['Root Complex Internal Link'],
  layout: [capabilities, control, status],
};
