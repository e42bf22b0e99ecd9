import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';
import { powerOfTwo } from '../units';

const capabilities = register(
  'LNR Capability',
  { offset: 0x04, width: 16 },
  {
    line64: flag('LNR-64 Supported', 0, 'Can ask to be told of changes to 64-byte cache lines.'),
    line128: flag('LNR-128 Supported', 1, 'Can ask to be told of changes to 128-byte cache lines.'),
    registrations: field('LNR Registration Max', [12, 8], 'The most lines that it can watch at once.', { values: powerOfTwo }),
  },
);

const control = register(
  'LNR Control',
  { offset: 0x06, width: 16, access: 'RW' },
  {
    enable: flag('LNR Enable', 0, 'May ask for lightweight notifications.'),
    lineSize: flag('LNR CLS', 1, 'The host’s cache line size.', { values: ['64 bytes', '128 bytes'] }),
    limit: field('LNR Registration Limit', [12, 8], 'The most lines that it may watch at once.', { reset: 0x1f, values: powerOfTwo }),
  },
);

export const lnRequester: CapabilityDefinition = { space: 'extended', id: 0x1c, name: 'LN Requester', short: 'LNR', lspci: ['LN Requester'], layout: [capabilities, control] };
