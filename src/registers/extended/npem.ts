import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';

const FIRST_INDICATION_BIT = 2;
const INDICATIONS = [
  ['OK', 'the drive works'],
  ['Locate', 'this is the drive being looked for'],
  ['Fail', 'the drive has failed'],
  ['Rebuild', 'the drive is being rebuilt'],
  ['PFA', 'the drive is expected to fail'],
  ['Hot Spare', 'the drive is a spare'],
  ['In A Critical Array', 'its array has lost redundancy'],
  ['In A Failed Array', 'its array has failed'],
  ['Invalid Device Type', 'the drive is of the wrong kind'],
  ['Disabled', 'the slot is switched off'],
] as const;

const indications = (suffix: string, verb: string) =>
  Object.fromEntries(INDICATIONS.map(([name, state], index) => [name, flag(`NPEM ${name} ${suffix}`, FIRST_INDICATION_BIT + index, `${verb} that ${state}.`)]));

const capabilities = register(
  'NPEM Capability',
  { offset: 0x04, width: 32, access: 'HwInit' },
  {
    capable: flag('NPEM Capable', 0, 'Controls the lights of a drive bay.'),
    reset: flag('NPEM Reset Capable', 1, 'That control can be reset.'),
    ...indications('Capable', 'Can show'),
    specific: field('Enclosure-specific Capabilities', [31, 24], 'Defined by the enclosure’s maker.', { format: 'hex' }),
  },
);

const control = register(
  'NPEM Control',
  { offset: 0x08, width: 32, access: 'RW' },
  {
    enable: flag('NPEM Enable', 0, 'The lights follow this register.'),
    reset: flag('NPEM Initiate Reset', 1, 'Writing 1 resets their control.', { readsZero: true }),
    ...indications('Control', 'Shows'),
    specific: field('Enclosure-specific Controls', [31, 24], 'Defined by the enclosure’s maker.', { format: 'hex' }),
  },
);

const status = register(
  'NPEM Status',
  { offset: 0x0c, width: 32 },
  {
    completed: flag('NPEM Command Completed', 0, 'The last write to the control register has taken effect.', { access: 'RW1C' }),
    specific: field('Enclosure-specific Status', [31, 24], 'Defined by the enclosure’s maker.', { format: 'hex' }),
  },
);

export const npem: CapabilityDefinition = {
  space: 'extended',
  id: 0x29,
  name: 'Native PCIe Enclosure Management',
  short: 'NPEM',
  lspci: ['Native PCIe Enclosure Management'],
  layout: [capabilities, control, status],
};
