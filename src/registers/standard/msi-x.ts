import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';
import { plusOne } from '../units';

const control = register(
  'Message Control',
  { offset: 2, width: 16 },
  {
    tableSize: field('Table Size', [10, 0], 'How many vectors it has.', { values: plusOne, lspci: ['Count=', 'TabSize='] }),
    functionMask: flag('Function Mask', 14, 'Holds back every vector.', { access: 'RW', lspci: ['Masked', 'Mask'] }),
    enable: flag('MSI-X Enable', 15, 'Interrupts through the vector table.', { access: 'RW', lspci: 'Enable' }),
  },
);

const locator = (name: string, offset: number, lspci: string, what: string) =>
  register(
    `${name} Offset/BIR`,
    { offset, width: 32, lspci },
    {
      bar: field(`${name} BIR`, [2, 0], `The BAR that holds ${what}.`, { lspci: 'BAR=' }),
      offset: field(`${name} Offset`, [31, 3], `Where in that BAR ${what} starts.`, { format: 'address', lspci: 'offset=' }),
    },
  );

export const msiX: CapabilityDefinition = {
  space: 'standard',
  id: 0x11,
  name: 'MSI-X',
  short: 'MSI-X',
  lspci: ['MSI-X:'],
  layout: [control, locator('Table', 4, 'Vector table', 'the vector table'), locator('PBA', 8, 'PBA', 'the array of pending bits')],
};
