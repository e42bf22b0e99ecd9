import type { CapabilityDefinition } from '../capability';
import { field, flag, indices, memoized, register, scalar } from '../table';
import { listOf } from '../units';

const capability = register(
  'DPA Capability',
  { offset: 0x04, width: 32 },
  {
    lastSubstate: field('Substate_Max', [4, 0], 'The number of its last substate of D0.'),
    latencyUnit: field('Transition Latency Unit', [9, 8], 'What the two latency values count.', { values: ['1 ms', '10 ms', '100 ms'] }),
    powerScale: field('Power Allocation Scale', [13, 12], 'What the power allocations count.', { values: ['10 W', '1 W', '0.1 W', '0.01 W'] }),
    latency0: field('Transition Latency Value 0', [23, 16], 'The longest that entering a substate takes, unless the indicator lists it.'),
    latency1: field('Transition Latency Value 1', [31, 24], 'The same for the substates that the indicator lists.'),
  },
);

const latencyIndicator = scalar('DPA Latency Indicator', { offset: 0x08, width: 32, format: listOf() }, 'The substates that latency value 1 applies to.');

const status = register(
  'DPA Status',
  { offset: 0x0c, width: 16 },
  { substate: field('Substate Status', [4, 0], 'The substate that it is in.'), controlEnabled: flag('Substate Control Enabled', 8, 'Software can change the substate.', { access: 'RW1C', reset: 1 }) },
);

const control = register('DPA Control', { offset: 0x0e, width: 16, access: 'RW' }, { substate: field('Substate Control', [4, 0], 'The substate that software asked for.') });

const allocation = memoized((substate) =>
  scalar(`Substate ${substate} Power Allocation`, { offset: 0x10 + substate, width: 8, repeated: true, format: 'decimal' }, 'The most that it draws in this substate, in units of the scale.'),
);

export const dynamicPower: CapabilityDefinition = {
  space: 'extended',
  id: 0x16,
  name: 'Dynamic Power Allocation',
  short: 'DPA',
  lspci: ['Dynamic Power Allocation'],
  layout: (block) => [capability, latencyIndicator, status, control, ...indices(block.likely(capability.lastSubstate) + 1).map((substate) => allocation(substate))],
};
