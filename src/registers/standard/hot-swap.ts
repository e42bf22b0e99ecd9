import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';

const controlAndStatus = register(
  'Hot Swap Control and Status',
  { offset: 2, width: 8, access: 'RW' },
  {
    hidingArmed: flag('Device Hiding Arm', 0, 'The board may stop answering configuration cycles while it is being removed.'),
    signalMasked: flag('ENUM# Signal Mask', 1, 'Insertion and extraction do not assert ENUM#.'),
    pending: flag('Pending Insert or Extract', 2, 'An insertion or extraction is under way.', { access: 'RO' }),
    led: flag('LED On/Off', 3, 'Lights the blue lamp that says the board can be pulled.'),
    programmingInterface: field('Programming Interface', [5, 4], 'Which revision of this register the board has.', { access: 'RO' }),
    extraction: flag('ENUM# Status: Extraction', 6, 'Its ejector handle was opened.', { access: 'RW1C' }),
    insertion: flag('ENUM# Status: Insertion', 7, 'It was just inserted.', { access: 'RW1C' }),
  },
);

export const hotSwap: CapabilityDefinition = { space: 'standard', id: 0x06, name: 'CompactPCI Hot Swap', short: 'Hot swap', lspci: ['CompactPCI hot-swap'], layout: [controlAndStatus] };
