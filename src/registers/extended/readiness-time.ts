import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';

/** Nine bits of value under three of scale. */
const time = (code: number) => `${(code & 0x1ff) * 32 ** (code >> 9)} ns`;

const first = register(
  'Readiness Time Reporting 1',
  { offset: 0x04, width: 32, access: 'HwInit' },
  {
    reset: field('Reset Time', [11, 0], 'How soon it is ready after a conventional reset.', { values: time }),
    linkUp: field('DL_Up Time', [23, 12], 'How soon it is ready after the link above comes up.', { values: time }),
    valid: flag('Valid', 31, 'The four times can be relied on.'),
  },
);

const second = register(
  'Readiness Time Reporting 2',
  { offset: 0x08, width: 32, access: 'HwInit' },
  {
    functionReset: field('FLR Time', [11, 0], 'How soon it is ready after a function level reset.', { values: time }),
    wake: field('D3hot to D0 Time', [23, 12], 'How soon it is ready after waking from D3hot.', { values: time }),
  },
);

export const readinessTime: CapabilityDefinition = { space: 'extended', id: 0x22, name: 'Readiness Time Reporting', short: 'RTR', lspci: ['Readiness Time Reporting'], layout: [first, second] };
