import type { CapabilityDefinition } from '../capability';
import { flag, register, scalar } from '../table';

export const priControl = register(
  'Page Request Control',
  { offset: 0x04, width: 16, access: 'RW', lspci: 'PRICtl' },
  {
    enable: flag('Enable', 0, 'It may ask the host to bring pages into memory.', { lspci: 'Enable' }),
    reset: flag('Reset', 1, 'Writing 1 forgets its pending requests. Reads as 0.', { readsZero: true, lspci: 'Reset' }),
  },
);

export const priStatus = register(
  'Page Request Status',
  { offset: 0x06, width: 16, lspci: 'PRISta' },
  {
    failure: flag('Response Failure', 0, 'The host answered a request with a failure.', { access: 'RW1C', lspci: 'RF' }),
    unexpectedIndex: flag('Unexpected Page Request Group Index', 1, 'An answer matched no request.', { access: 'RW1C', lspci: 'UPRGI' }),
    stopped: flag('Stopped', 8, 'It is off, and no request is outstanding.', { reset: 1, lspci: 'Stopped' }),
    needsPasid: flag('PRG Response PASID Required', 15, 'An answer must carry the PASID of its request.', { lspci: 'PASID' }),
  },
);

const count = { width: 32, format: 'decimal', printed: 'hex' } as const;
const capacity = scalar('Outstanding Page Request Capacity', { ...count, offset: 0x08, lspci: 'Page Request Capacity:' }, 'The most requests that it can have open.');
const allocation = scalar('Outstanding Page Request Allocation', { ...count, offset: 0x0c, access: 'RW', lspci: 'Page Request Allocation:' }, 'How many it is allowed.');

export const pri: CapabilityDefinition = {
  space: 'extended',
  id: 0x13,
  name: 'Page Request Interface',
  short: 'PRI',
  lspci: ['Page Request Interface (PRI)', 'Page Request Interface'],
  layout: [priControl, priStatus, capacity, allocation],
};
