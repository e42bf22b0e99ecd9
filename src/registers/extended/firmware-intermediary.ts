import type { CapabilityDefinition } from '../capability';
import { field, flag, register, scalar } from '../table';

const capabilities = register('SFI Capability', { offset: 0x04, width: 16, access: 'HwInit' }, { outOfBand: flag('SFI OOB PD Supported', 0, 'Senses a card by a pin, apart from the link.') });

// Public sources place only the lowest bits of the control and status registers.
const control = register(
  'SFI Control',
  { offset: 0x06, width: 16, access: 'RW' },
  {
    presenceMask: flag('SFI PD State Mask', 0, 'Hides a card’s presence from the operating system.'),
    linkMask: flag('SFI DLL State Mask', 1, 'Hides from it that the link is up.'),
    others: field('Other SFI Controls', [15, 2], 'Notifications for firmware, and filtering of requests to the card.', { format: 'hex' }),
  },
);

const status = register(
  'SFI Status',
  { offset: 0x08, width: 16 },
  {
    presence: flag('SFI PD State', 0, 'A card is present, whatever the operating system is shown.'),
    outOfBand: flag('SFI OOB PD State', 1, 'The presence pin senses a card.'),
    others: field('Other SFI Status', [15, 2], 'The link’s true state, and events for firmware.', { format: 'hex' }),
  },
);

const address = scalar('SFI CAM Address', { offset: 0x0c, width: 32, access: 'RW' }, 'The configuration register below the port that firmware wants to reach.');
const data = scalar('SFI CAM Data', { offset: 0x10, width: 32, access: 'RW' }, 'A window on that register.');

export const firmwareIntermediary: CapabilityDefinition = {
  space: 'extended',
  id: 0x2c,
  name: 'System Firmware Intermediary',
  short: 'SFI',
  lspci: ['System Firmware Intermediary'],
  layout: [capabilities, control, status, address, data],
};
