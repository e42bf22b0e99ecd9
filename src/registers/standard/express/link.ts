import { field, flag, register } from '../../table';
import { linkSpeed } from '../../units';
import { L0S_LATENCIES, L1_LATENCIES } from './device';

const lanes = (count: number) => `x${count}`;

export const linkCapabilities = register(
  'Link Capabilities',
  { offset: 0x0c, width: 32, lspci: 'LnkCap', filler: ['Exit Latency', 'Latency', 'ASPM unknown'] },
  {
    speed: field('Max Link Speed', [3, 0], 'The fastest that this end can signal.', { values: linkSpeed, lspci: 'Speed' }),
    width: field('Maximum Link Width', [9, 4], 'The most lanes that this end has.', { values: lanes, lspci: 'Width' }),
    aspm: field('ASPM Support', [11, 10], 'The idle link states that this end can enter by itself.', { values: ['not supported', 'L0s', 'L1', 'L0s L1'], lspci: 'ASPM' }),
    l0sExit: field('L0s Exit Latency', [14, 12], 'How long this end takes to wake from L0s.', { values: L0S_LATENCIES, lspci: ['L0s', 'L0'] }),
    l1Exit: field('L1 Exit Latency', [17, 15], 'How long this end takes to wake from L1.', { values: L1_LATENCIES, lspci: 'L1' }),
    clockPower: flag('Clock Power Management', 18, 'Its reference clock may stop in L1.', { lspci: 'ClockPM' }),
    surpriseDown: flag('Surprise Down Error Reporting Capable', 19, 'Can report a link that drops without warning.', { lspci: ['Surprise', 'Suprise'] }),
    activeReporting: flag('Data Link Layer Link Active Reporting Capable', 20, 'Link Status says whether the link is up.', { lspci: 'LLActRep' }),
    bandwidthNotification: flag('Link Bandwidth Notification Capability', 21, 'Can interrupt when speed or width changes.', { lspci: 'BwNot' }),
    aspmOptionality: flag('ASPM Optionality Compliance', 22, 'Follows the rule that made L0s optional.', { access: 'HwInit', lspci: 'ASPMOptComp' }),
    port: field('Port Number', [31, 24], 'This port’s number within its component.', { access: 'HwInit', lspci: 'Port #' }),
  },
);

export const linkControl = register(
  'Link Control',
  { offset: 0x10, width: 16, access: 'RW', lspci: 'LnkCtl' },
  {
    aspm: field('ASPM Control', [1, 0], 'The idle link states that this end may enter.', { values: ['Disabled', 'L0s Enabled', 'L1 Enabled', 'L0s L1 Enabled'], lspci: 'ASPM' }),
    ptmDelay: flag('PTM Propagation Delay Adaptation Interpretation B', 2, 'Picks the second reading of PTM’s delay field.'),
    completionBoundary: flag('Read Completion Boundary', 3, 'The boundary at which the root may split read data.', { values: ['64 bytes', '128 bytes'], lspci: 'RCB' }),
    disable: flag('Link Disable', 4, 'Holds the link down.', { lspci: ['LnkDisable', 'Disabled'] }),
    retrain: flag('Retrain Link', 5, 'Writing 1 trains the link again; it reads as 0.', { readsZero: true, lspci: 'Retrain' }),
    commonClock: flag('Common Clock Configuration', 6, 'Both ends share a reference clock; they must agree on this.', { lspci: 'CommClk' }),
    extendedSynch: flag('Extended Synch', 7, 'Sends longer wake-up sequences, for analysers.', { lspci: 'ExtSynch' }),
    clockPower: flag('Enable Clock Power Management', 8, 'Lets its reference clock stop in L1.', { lspci: 'ClockPM' }),
    fixedWidth: flag('Hardware Autonomous Width Disable', 9, 'Forbids narrowing the link to save power.', { lspci: 'AutWidDis' }),
    bandwidthInterrupt: flag('Link Bandwidth Management Interrupt Enable', 10, 'Interrupts when the link retrains or backs off.', { lspci: 'BWInt' }),
    autonomousInterrupt: flag('Link Autonomous Bandwidth Interrupt Enable', 11, 'Interrupts when hardware changes speed or width by choice.', { lspci: 'AutBWInt' }),
    sris: flag('SRIS Clocking', 12, 'The ends use separate spread-spectrum clocks.'),
    flitDisable: flag('Flit Mode Disable', 13, 'Does not offer flit mode in training.', { lspci: 'FltModeDis' }),
    readinessSignaling: field('DRS Signaling Control', [15, 14], 'How a device’s ready message is passed on.', { values: ['not reported', 'interrupt', 'FRS message'] }),
  },
);

export const linkStatus = register(
  'Link Status',
  { offset: 0x12, width: 16, lspci: 'LnkSta', filler: ['(ok)', '(downgraded)', '(strange)', '(overdriven)'] },
  {
    speed: field('Current Link Speed', [3, 0], 'The rate of each lane now. It means nothing while the link is down.', { values: linkSpeed, lspci: 'Speed' }),
    width: field('Negotiated Link Width', [9, 4], 'The lanes in use now.', { values: lanes, lspci: 'Width' }),
    trainingError: flag('Link Training Error', 10, 'PCI Express 1.0 only: training failed.', { lspci: 'TrErr' }),
    training: flag('Link Training', 11, 'The link is being trained.', { lspci: 'Train' }),
    slotClock: flag('Slot Clock Configuration', 12, 'This end uses the clock that the connector supplies.', { access: 'HwInit', lspci: 'SlotClk' }),
    active: flag('Data Link Layer Link Active', 13, 'The link is up, if this port can report that.', { lspci: 'DLActive' }),
    bandwidthManaged: flag('Link Bandwidth Management Status', 14, 'The link was retrained, or backed off because it was unreliable.', { access: 'RW1C', lspci: 'BWMgmt' }),
    bandwidthAutonomous: flag('Link Autonomous Bandwidth Status', 15, 'Hardware changed speed or width by choice.', { access: 'RW1C', lspci: 'ABWMgmt' }),
  },
);
