import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';

const granularity = (zero: string) => (period: number) => (period === 0 ? zero : period === 0xff ? 'Greater than 254 ns' : `${period} ns`);

export const ptmCapabilities = register(
  'PTM Capability',
  { offset: 0x04, width: 32, access: 'HwInit', lspci: 'PTMCap' },
  {
    requester: flag('PTM Requester Capable', 0, 'Can ask the port above for the time.', { lspci: ['Requester', 'Requester:'] }),
    responder: flag('PTM Responder Capable', 1, 'Can tell the time to what is below.', { lspci: ['Responder', 'Responder:'] }),
    root: flag('PTM Root Capable', 2, 'Can be the source of the time.', { lspci: ['Root', 'Root:'] }),
    enhanced: flag('ePTM Capable', 3, 'Discards time stamps that a replayed message would spoil.'),
    adaptation: flag('PTM Propagation Delay Adaptation Capable', 4, 'Can use either byte order for the propagation delay.'),
    granularity: field('Local Clock Granularity', [15, 8], 'The period of its own clock.', { values: granularity('Unimplemented'), under: '', lspci: 'PTMClockGranularity:' }),
  },
);

export const ptmControl = register(
  'PTM Control',
  { offset: 0x08, width: 32, access: 'RW', lspci: 'PTMControl' },
  {
    enable: flag('PTM Enable', 0, 'Takes part in time measurement.', { lspci: ['Enabled', 'Enabled:'] }),
    root: flag('Root Select', 1, 'Is the source of the time.', { lspci: ['RootSelected', 'RootSelected:'] }),
    granularity: field('Effective Granularity', [15, 8], 'The coarsest clock between it and the source.', { values: granularity('Unknown'), under: '', lspci: 'PTMEffectiveGranularity:' }),
  },
);

export const ptm: CapabilityDefinition = {
  space: 'extended',
  id: 0x1f,
  name: 'Precision Time Measurement',
  short: 'PTM',
  lspci: ['Precision Time Measurement'],
  layout: [ptmCapabilities, ptmControl],
};
