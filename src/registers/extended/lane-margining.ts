import type { CapabilityDefinition } from '../capability';
import { field, flag, memoized, register } from '../table';
import { lanesOf } from './lanes';

const RECEIVERS = ['broadcast', 'Rx(A), the downstream port', 'Rx(B), a retimer', 'Rx(C), a retimer', 'Rx(D), a retimer', 'Rx(E), a retimer', 'Rx(F), the upstream port'];
const MARGIN_TYPES = { 1: 'report', 2: 'set', 3: 'step the timing', 4: 'step the voltage', 5: 'vendor defined', 7: 'no command' };
const NO_COMMAND = { type: 7, payload: 0x9c };

const capabilities = register(
  'Margining Port Capabilities',
  { offset: 0x04, width: 16, access: 'HwInit', lspci: 'PortCap' },
  { driver: flag('Margining Uses Driver Software', 0, 'Measuring its signal margins needs the device’s driver.', { lspci: 'Uses Driver' }) },
);

const status = register(
  'Margining Port Status',
  { offset: 0x06, width: 16, lspci: 'PortSta' },
  {
    ready: flag('Margining Ready', 0, 'Takes margining commands.', { lspci: 'MargReady' }),
    softwareReady: flag('Margining Software Ready', 1, 'The driver has done its part.', { lspci: 'MargSoftReady' }),
  },
);

const laneRegisters = memoized((lane: number) => [
  register(
    `Lane ${lane} Margining Control`,
    { offset: 0x08 + 4 * lane, width: 16, access: 'RW', repeated: true },
    {
      receiver: field('Receiver Number', [2, 0], 'The receiver that the command is for.', { values: RECEIVERS }),
      type: field('Margin Type', [5, 3], 'The kind of command.', { reset: NO_COMMAND.type, values: MARGIN_TYPES }),
      usage: flag('Usage Model', 6, 'Clear for lane margining, the only use defined.'),
      payload: field('Margin Payload', [15, 8], 'The command’s argument.', { reset: NO_COMMAND.payload, format: 'hex' }),
    },
  ),
  register(
    `Lane ${lane} Margining Status`,
    { offset: 0x0a + 4 * lane, width: 16, repeated: true },
    {
      receiver: field('Receiver Number Status', [2, 0], 'The receiver that answered.', { values: RECEIVERS }),
      type: field('Margin Type Status', [5, 3], 'The kind of command that it answered.', { values: { 0: 'none', ...MARGIN_TYPES } }),
      usage: flag('Usage Model Status', 6, 'The usage model of that command.'),
      payload: field('Margin Payload Status', [15, 8], 'The answer.', { format: 'hex' }),
    },
  ),
]);

export const laneMargining: CapabilityDefinition = {
  space: 'extended',
  id: 0x27,
  name: 'Lane Margining at the Receiver',
  short: 'Margin',
  lspci: ['Lane Margining at the Receiver'],
  layout: (_, owner) => [capabilities, status, ...lanesOf(owner).flatMap((lane) => laneRegisters(lane))],
};
