import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';
import { requesterId } from '../units';

const REASONS = { 1: 'DRS message received', 2: 'D3hot to D0 transition completed', 3: 'FLR completed', 8: 'VF enabled', 9: 'VF disabled' };

const capabilities = register(
  'FRS Queueing Capability',
  { offset: 0x04, width: 32 },
  {
    depth: field('FRS Queue Max Depth', [11, 0], 'How many function readiness messages it can hold.', { access: 'HwInit' }),
    interruptNumber: field('FRS Interrupt Message Number', [20, 16], 'The vector for their arrival.'),
  },
);

const status = register(
  'FRS Queueing Status',
  { offset: 0x08, width: 16, access: 'RW1C' },
  { received: flag('FRS Message Received', 0, 'A function has said that it is ready.'), overflow: flag('FRS Message Overflow', 1, 'A message was lost because the queue was full.') },
);

const control = register('FRS Queueing Control', { offset: 0x0a, width: 16, access: 'RW' }, { interrupt: flag('FRS Interrupt Enable', 0, 'A message or an overflow raises an interrupt.') });

const queue = register(
  'FRS Message Queue',
  { offset: 0x0c, width: 32 },
  {
    sender: field('FRS Message Queue Function ID', [15, 0], 'Who sent the oldest message.', { format: requesterId }),
    reason: field('FRS Message Queue Reason', [19, 16], 'What that message reports.', { values: REASONS }),
    depth: field('FRS Message Queue Depth', [31, 20], 'How many messages are waiting.'),
  },
);

export const frsQueueing: CapabilityDefinition = { space: 'extended', id: 0x21, name: 'FRS Queueing', short: 'FRS', lspci: ['FRS Queueing'], layout: [capabilities, status, control, queue] };
