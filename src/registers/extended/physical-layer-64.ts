import type { CapabilityDefinition } from '../capability';
import { register } from '../table';
import { equalizationStatus, laneEqualizationControl, lanesOf, precodingStatus } from './lanes';

export const physicalLayer64Status = register('64.0 GT/s Status', { offset: 0x0c, width: 32, lspci: 'Phy64Sta' }, { ...equalizationStatus(64), ...precodingStatus(5) });

export const physicalLayer64: CapabilityDefinition = {
  space: 'extended',
  id: 0x31,
  name: 'Physical Layer 64.0 GT/s',
  short: '64 GT/s',
  lspci: ['Physical Layer 64.0 GT/s'],
  layout: (_, owner) => [physicalLayer64Status, ...lanesOf(owner).map((lane) => laneEqualizationControl(64, 0x10, lane))],
};
