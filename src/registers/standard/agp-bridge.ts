import type { CapabilityDefinition } from '../capability';
import { flag, register, scalar } from '../table';
import { agpRegisters } from './agp';

const aperture = [
  register(
    'AGP Control',
    { offset: 0x10, width: 32, access: 'RW' },
    { cache: flag('GTLBEN', 7, 'Translations are cached; clearing this flushes them.'), aperture: flag('APERENB', 8, 'The graphics aperture answers.') },
  ),
  scalar('Aperture Size', { offset: 0x14, width: 16, access: 'RW' }, 'A mask of address bits that sets the size of the aperture.'),
  scalar('Enabled Aperture Page Size', { offset: 0x16, width: 16, access: 'RW' }, 'The page sizes that it supports, and the one in use.'),
  scalar('GART Pointer', { offset: 0x18, width: 64, access: 'RW' }, 'Where in memory the translation table is.'),
];

export const agpBridge: CapabilityDefinition = { space: 'standard', id: 0x0e, name: 'AGP 8x Target Bridge', short: 'AGP3', lspci: ['AGP3'], layout: (block) => [...agpRegisters(block), ...aperture] };
