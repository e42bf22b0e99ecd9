import type { CapabilityDefinition } from '../capability';
import { register, scalar } from '../table';
import { listOf } from '../units';
import { equalizationStatus, laneEqualizationControl, lanesOf } from './lanes';

export const physicalLayer16Status = register('16.0 GT/s Status', { offset: 0x0c, width: 32, lspci: 'Phy16Sta' }, equalizationStatus(16));

const parityMismatches = (
  [
    ['Local', 'this port'],
    ['First Retimer', 'the first retimer'],
    ['Second Retimer', 'the second retimer'],
  ] as const
).map(([name, receiver], index) =>
  scalar(`16.0 GT/s ${name} Data Parity Mismatch Status`, { offset: 0x10 + 4 * index, width: 32, access: 'RW1CS', format: listOf() }, `The lanes on which ${receiver} saw a parity error.`),
);

export const physicalLayer16: CapabilityDefinition = {
  space: 'extended',
  id: 0x26,
  name: 'Physical Layer 16.0 GT/s',
  short: '16 GT/s',
  lspci: ['Physical Layer 16.0 GT/s'],
  layout: (_, owner) => [physicalLayer16Status, ...parityMismatches, ...lanesOf(owner).map((lane) => laneEqualizationControl(16, 0x20, lane))],
};
