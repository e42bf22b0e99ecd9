import type { CapabilityDefinition } from '../capability';
import { field, flag, register, scalar, summary } from '../table';
import { slotPower } from '../units';

const select = scalar('Data Select', { offset: 0x04, width: 8, access: 'RW', format: 'decimal' }, 'Which entry of its budget the Data register shows.');

const data = register(
  'Data',
  { offset: 0x08, width: 32 },
  {
    base: field('Base Power', [7, 0], 'Watts, before scaling.'),
    scale: field('Data Scale', [9, 8], 'What the base is multiplied by.', { values: ['1', '0.1', '0.01', '0.001'] }),
    power: summary('Power', [[9, 0]], 'What it draws under the conditions of this entry.', { values: slotPower }),
    substate: field('PM Sub State', [12, 10], 'The device’s own substate that this entry is for; 0 is the default.'),
    state: field('PM State', [14, 13], 'The power state that this entry is for.', { values: (state) => `D${state}` }),
    type: field('Type', [17, 15], 'The kind of load that this entry is for.', {
      values: { 0: 'PME Aux', 1: 'auxiliary', 2: 'idle', 3: 'sustained', 4: 'sustained, in emergency power reduction', 5: 'maximum, in emergency power reduction', 7: 'maximum' },
    }),
    rail: field('Power Rail', [20, 18], 'The supply that this entry is for.', { values: { 0: '12 V', 1: '3.3 V', 2: '1.5 V or 1.8 V', 7: 'thermal' } }),
  },
);

const capability = register(
  'Power Budgeting Capability',
  { offset: 0x0c, width: 8 },
  { systemAllocated: flag('System Allocated', 0, 'The system’s budget already counts this device.', { access: 'HwInit' }) },
);

export const powerBudgeting: CapabilityDefinition = { space: 'extended', id: 0x04, name: 'Power Budgeting', short: 'Budget', lspci: ['Power Budgeting'], layout: [select, data, capability] };
