import type { CapabilityDefinition } from '../capability';
import { flag, register, scalar } from '../table';

export const rcrbHeader: CapabilityDefinition = {
  space: 'extended',
  id: 0x0a,
  name: 'RCRB Header',
  short: 'RCRB',
  lspci: ['Root Complex Register Block', 'Root Bridge Control Block'],
  layout: [
    scalar('Vendor ID', { offset: 0x04, width: 16 }, 'Who made this root complex register block.'),
    scalar('Device ID', { offset: 0x06, width: 16 }, 'The maker’s number for it.'),
    register('RCRB Capabilities', { offset: 0x08, width: 32 }, { retryVisibility: flag('Configuration RRS Software Visibility', 0, 'Can tell software that a device is not ready yet.') }),
    register('RCRB Control', { offset: 0x0c, width: 32, access: 'RW' }, { retryVisibility: flag('Configuration RRS Software Visibility Enable', 0, 'Tells software, instead of retrying by itself.') }),
  ],
};
