import { field, flag, register, summary, type Notation } from '../../table';
import { slotPower } from '../../units';
import { POWER_SCALES } from './device';

const INDICATOR_STATES = { 1: 'On', 2: 'Blink', 3: 'Off' };
const indicator = (text: string) => ({ values: INDICATOR_STATES, lspci: [text, { text: `${text} Unknown`, means: 0 }] });

/** Releases up to 3.1.6 print the number in hex. They show themselves by a power limit without a unit. */
const oldSlotNumber: Notation = { pattern: '[0-9a-f]+,(?= PowerLimit [\\d.]+;)', parse: (text) => ({ value: BigInt(parseInt(text, 16)) }) };

export const slotCapabilities = register(
  'Slot Capabilities',
  { offset: 0x14, width: 32, access: 'HwInit', lspci: 'SltCap' },
  {
    attentionButton: flag('Attention Button Present', 0, 'The slot has a button that asks for hot-plug.', { lspci: 'AttnBtn' }),
    powerController: flag('Power Controller Present', 1, 'Software can switch the slot’s power.', { lspci: 'PwrCtrl' }),
    latchSensor: flag('MRL Sensor Present', 2, 'The slot senses its retention latch.', { lspci: 'MRL' }),
    attentionIndicator: flag('Attention Indicator Present', 3, 'The slot has an attention light.', { lspci: 'AttnInd' }),
    powerIndicator: flag('Power Indicator Present', 4, 'The slot has a power light.', { lspci: 'PwrInd' }),
    surprise: flag('Hot-Plug Surprise', 5, 'A card may be pulled without notice.', { lspci: ['Surprise', 'Surpise'] }),
    hotPlug: flag('Hot-Plug Capable', 6, 'Cards can be added and removed while the system runs.', { lspci: 'HotPlug' }),
    powerValue: field('Slot Power Limit Value', [14, 7], 'The power that the slot supplies, in units of the scale.'),
    powerScale: field('Slot Power Limit Scale', [16, 15], 'The unit of that value.', { values: POWER_SCALES }),
    power: summary('Slot Power Limit', [[16, 7]], 'The most power that the slot supplies.', {
      values: slotPower,
      lspci: ['PowerLimit', { text: 'PowerLimit', printed: (code) => slotPower(code).replace(' W', '') }],
    }),
    interlock: flag('Electromechanical Interlock Present', 17, 'Software can lock the card in.', { lspci: 'Interlock' }),
    noCommandCompleted: flag('No Command Completed Support', 18, 'Slot commands need no waiting for.', { lspci: 'NoCompl' }),
    number: field('Physical Slot Number', [31, 19], 'The slot’s number in the chassis.', { lspci: ['Slot #', { text: 'Slot #', printed: oldSlotNumber }] }),
  },
);

export const slotControl = register(
  'Slot Control',
  { offset: 0x18, width: 16, access: 'RW', lspci: 'SltCtl', filler: ['Enable:'] },
  {
    attentionButton: flag('Attention Button Pressed Enable', 0, 'Notifies when the button is pressed.', { lspci: 'AttnBtn' }),
    powerFault: flag('Power Fault Detected Enable', 1, 'Notifies of a power fault.', { lspci: 'PwrFlt' }),
    latchSensor: flag('MRL Sensor Changed Enable', 2, 'Notifies when the latch moves.', { lspci: 'MRL' }),
    presence: flag('Presence Detect Changed Enable', 3, 'Notifies when a card comes or goes.', { lspci: 'PresDet' }),
    commandCompleted: flag('Command Completed Interrupt Enable', 4, 'Notifies when a slot command is done.', { lspci: 'CmdCplt' }),
    interrupt: flag('Hot-Plug Interrupt Enable', 5, 'The enabled slot events raise an interrupt.', { lspci: 'HPIrq' }),
    attentionIndicator: field('Attention Indicator Control', [7, 6], 'The state of the attention light.', { under: 'Control', ...indicator('AttnInd') }),
    powerIndicator: field('Power Indicator Control', [9, 8], 'The state of the power light.', { under: 'Control', ...indicator('PwrInd') }),
    powerOff: flag('Power Controller Control', 10, 'Set means that the slot’s power is off.', { under: 'Control', lspci: 'Power' }),
    interlock: flag('Electromechanical Interlock Control', 11, 'Writing 1 toggles the lock.', { readsZero: true, under: 'Control', lspci: 'Interlock' }),
    linkChanged: flag('Data Link Layer State Changed Enable', 12, 'Notifies when the link goes up or down.', { lspci: 'LinkChg' }),
    noAutoPowerLimit: flag('Auto Slot Power Limit Disable', 13, 'Does not send the power limit when the link comes up.'),
    noInBandPresence: flag('In-Band PD Disable', 14, 'Presence comes from the slot’s pin alone, not from the link.'),
  },
);

export const slotStatus = register(
  'Slot Status',
  { offset: 0x1a, width: 16, access: 'RW1C', lspci: 'SltSta', filler: ['Status:'] },
  {
    attentionButton: flag('Attention Button Pressed', 0, 'The button was pressed.', { lspci: 'AttnBtn' }),
    powerFault: flag('Power Fault Detected', 1, 'The slot’s power failed.', { lspci: 'PowerFlt' }),
    latchChanged: flag('MRL Sensor Changed', 2, 'The latch moved.', { under: 'Changed', lspci: 'MRL' }),
    presenceChanged: flag('Presence Detect Changed', 3, 'A card came or went.', { under: 'Changed', lspci: 'PresDet' }),
    commandCompleted: flag('Command Completed', 4, 'The last slot command is done.', { lspci: 'CmdCplt' }),
    latchOpen: flag('MRL Sensor State', 5, 'The latch is open.', { access: 'RO', lspci: 'MRL' }),
    present: flag('Presence Detect State', 6, 'A card is in the slot.', { access: 'RO', lspci: 'PresDet' }),
    interlock: flag('Electromechanical Interlock Status', 7, 'The card is locked in.', { access: 'RO', lspci: 'Interlock' }),
    linkChanged: flag('Data Link Layer State Changed', 8, 'The link went up or down.', { under: 'Changed', lspci: 'LinkState' }),
  },
);

export const slotCapabilities2 = register(
  'Slot Capabilities 2',
  { offset: 0x34, width: 32, access: 'HwInit' },
  { inBandPresenceDisable: flag('In-Band PD Disable Supported', 0, 'Presence can be made to ignore the link.') },
);
