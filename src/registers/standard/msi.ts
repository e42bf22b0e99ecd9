import type { CapabilityDefinition } from '../capability';
import { field, flag, register, scalar } from '../table';
import { powerOfTwo } from '../units';

export const msiControl = register(
  'Message Control',
  { offset: 2, width: 16 },
  {
    enable: flag('MSI Enable', 0, 'Interrupts by message, not by its legacy pin.', { access: 'RW', lspci: 'Enable' }),
    capable: field('Multiple Message Capable', [3, 1], 'How many vectors it asks for.', { values: powerOfTwo, lspci: '/' }),
    enabled: field('Multiple Message Enable', [6, 4], 'How many vectors it was given.', { access: 'RW', values: powerOfTwo, lspci: 'Count=' }),
    is64Bit: flag('64-bit Address Capable', 7, 'Its message address can lie above 4 GiB.', { lspci: '64bit' }),
    maskable: flag('Per-Vector Masking Capable', 8, 'Each vector can be masked alone.', { lspci: ['Maskable', 'Mask'] }),
    extendedDataCapable: flag('Extended Message Data Capable', 9, 'Can send 32 bits of message data.'),
    extendedDataEnable: flag('Extended Message Data Enable', 10, 'Sends 32 bits of message data.', { access: 'RW' }),
  },
);

function messageRegisters(addressWidth: 32 | 64) {
  const data = 4 + addressWidth / 8;
  return {
    message: [
      scalar('Message Address', { offset: 4, width: addressWidth, access: 'RW', lspci: 'Address:' }, 'Where it writes to raise an interrupt.'),
      scalar('Message Data', { offset: data, width: 16, access: 'RW', lspci: 'Data:' }, 'What it writes; the low bits number the vector.'),
    ],
    extendedData: scalar('Extended Message Data', { offset: data + 2, width: 16, access: 'RW' }, 'The upper half of what it writes.'),
    masking: [
      scalar('Mask Bits', { offset: data + 4, width: 32, access: 'RW', lspci: 'Masking:' }, 'One bit for each vector that is held back.'),
      scalar('Pending Bits', { offset: data + 8, width: 32, lspci: 'Pending:' }, 'One bit for each masked vector that is waiting.'),
    ],
  };
}

const [narrow, wide] = [messageRegisters(32), messageRegisters(64)];

export const msi: CapabilityDefinition = {
  space: 'standard',
  id: 0x05,
  name: 'MSI',
  short: 'MSI',
  lspci: ['MSI:', 'Message Signalled Interrupts:'],
  layout(block) {
    const { message, extendedData, masking } = block.likely(msiControl.is64Bit) ? wide : narrow;
    return [msiControl, ...message, ...(block.isSet(msiControl.extendedDataCapable) ? [extendedData] : []), ...(block.isSet(msiControl.maskable) === false ? [] : masking)];
  },
};
