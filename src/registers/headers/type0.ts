/** The header of an endpoint. */
import type { Block } from '../block';
import { scalar } from '../table';
import { commonRegisters } from './common';
import { barRegisters, capabilitiesPointer, expansionRom, FIRST_BAR_OFFSET, interruptLine, interruptPin, subsystemIdsAt } from './shared';

const quarterMicroseconds = (units: number) => `${units * 250} ns`;

const cardbusPointer = scalar('CardBus CIS Pointer', { offset: 0x28, width: 32 }, 'Where a CardBus card keeps its information structure.');
export const subsystemIds = subsystemIdsAt(0x2c);
export const minimumGrant = scalar('Min_Gnt', { offset: 0x3e, width: 8, values: quarterMicroseconds, under: 'Latency', lspci: '{} min' }, 'How long a burst it wants on a conventional bus.');
export const maximumLatency = scalar('Max_Lat', { offset: 0x3f, width: 8, values: quarterMicroseconds, under: 'Latency', lspci: '{} max' }, 'How often it needs a conventional bus.');

export const endpointHeader = {
  name: 'Type 0 Header',
  size: 0x40,
  barCount: 6,
  rom: expansionRom(0x30),
  subsystemIds,
  layout: (block: Block) => [
    ...commonRegisters,
    ...barRegisters(block, FIRST_BAR_OFFSET, 6),
    cardbusPointer,
    subsystemIds,
    expansionRom(0x30),
    capabilitiesPointer,
    interruptLine,
    interruptPin,
    minimumGrant,
    maximumLatency,
  ],
};
