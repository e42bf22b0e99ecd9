import type { CapabilityDefinition } from '../capability';
import { field, flag, register, scalar } from '../table';

const expansionSlot = register(
  'Expansion Slot',
  { offset: 2, width: 8 },
  {
    slots: field('Expansion Slots Provided', [4, 0], 'How many card slots are on its secondary bus.', { lspci: '{} slots' }),
    first: flag('First in Chassis', 5, 'Slot numbers in its chassis start at this bridge.', { lspci: 'First' }),
  },
);

const chassis = scalar('Chassis Number', { offset: 3, width: 8, access: 'RW', lspci: 'chassis' }, 'The enclosure that holds those slots; zero is the one with the processors.');

export const slotId: CapabilityDefinition = { space: 'standard', id: 0x04, name: 'Slot Identification', short: 'Slot ID', lspci: ['Slot ID'], layout: [expansionSlot, chassis] };
