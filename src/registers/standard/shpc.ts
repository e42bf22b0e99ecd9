import type { CapabilityDefinition } from '../capability';
import { scalar } from '../table';

const WORKING_REGISTERS = [
  'Base Offset',
  'Slots Available I',
  'Slots Available II',
  'Slot Configuration',
  'Secondary Bus Configuration',
  'Controller Command and Status',
  'Interrupt Locator',
  'SERR Locator',
  'Controller SERR-INT',
];
const MAX_SLOTS = 31;

function workingRegister(dword: number): string | undefined {
  const slot = dword - WORKING_REGISTERS.length + 1;
  return WORKING_REGISTERS[dword] ?? (slot <= MAX_SLOTS ? `Logical Slot ${slot}` : undefined);
}

const select = scalar('DWORD Select', { offset: 2, width: 8, access: 'RW', values: workingRegister }, 'Which of the controller’s registers appears in DWORD Data.');
const pending = scalar('Controller Pending Flags', { offset: 3, width: 8 }, 'Not zero while the controller has a system error or an interrupt pending.');
const data = scalar('DWORD Data', { offset: 4, width: 32, access: 'RW' }, 'A window on the selected register.');

export const shpc: CapabilityDefinition = { space: 'standard', id: 0x0c, name: 'Standard Hot-Plug Controller', short: 'SHPC', lspci: ['Hot-plug capable'], layout: [select, pending, data] };
