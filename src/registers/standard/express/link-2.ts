import { field, flag, register } from '../../table';
import { LINK_SPEEDS, linkSpeed, listOf } from '../../units';

const DE_EMPHASIS = ['-6 dB', '-3.5 dB'];
const PRESETS = [
  ['-6', 0],
  ['-3.5', 0],
  ['-4.4', 0],
  ['-2.5', 0],
  ['0', 0],
  ['0', 1.9],
  ['0', 2.5],
  ['-6.0', 3.5],
  ['-3.5', 3.5],
  ['0', 3.5],
].map(([deEmphasis, preshoot]) => `${deEmphasis} dB de-emphasis, ${preshoot} dB preshoot`);
const LOW_SWING = '200-400 mV (full-swing)/100-200 mV (half-swing)';

const speeds = listOf((bit) => linkSpeed(bit + 1) ?? 'reserved');

/** lspci names only the fastest rate. The specification lets a port skip none below it, but the text does not fix that. */
function speedSpan(vector: number): string | undefined {
  const fastest = 32 - Math.clz32(vector);
  if (fastest === 0) return 'Unknown';
  return fastest === 1 ? '2.5GT/s' : fastest === 7 ? undefined : `2.5-${LINK_SPEEDS[fastest]}GT/s`;
}

export const linkCapabilities2 = register(
  'Link Capabilities 2',
  { offset: 0x2c, width: 32, lspci: 'LnkCap2' },
  {
    speeds: field('Supported Link Speeds Vector', [7, 1], 'Every rate at which this end can signal.', {
      format: speeds,
      // Releases differ on which rates are too new to name.
      lspci: ['Supported Link Speeds:', { text: 'Supported Link Speeds: RsvdP', means: 0x7f, fixedIn: Infinity }],
      printed: speedSpan,
    }),
    crosslink: flag('Crosslink Supported', 8, 'Can link to a port that faces the same way.', { lspci: 'Crosslink' }),
    lowerSkipGeneration: field('Lower SKP OS Generation Supported Speeds Vector', [15, 9], 'Rates at which it can send fewer clock-compensation sets.', { format: speeds }),
    lowerSkipReception: field('Lower SKP OS Reception Supported Speeds Vector', [22, 16], 'Rates at which it can make do with fewer of them.', { format: speeds }),
    retimer: flag('Retimer Presence Detect Supported', 23, 'Can tell whether a retimer is on the link.', { access: 'HwInit', lspci: 'Retimer' }),
    twoRetimers: flag('Two Retimers Presence Detect Supported', 24, 'Can tell whether two are.', { access: 'HwInit', lspci: '2Retimers' }),
    readiness: flag('DRS Supported', 31, 'Sends or receives the message that a device is ready.', { access: 'HwInit', lspci: 'DRS' }),
  },
);

export const linkControl2 = register(
  'Link Control 2',
  { offset: 0x30, width: 16, access: 'RWS', lspci: 'LnkCtl2' },
  {
    // A port that only has 2.5 GT/s may hardwire zero.
    targetSpeed: field('Target Link Speed', [3, 0], 'The fastest rate that training may reach.', { values: (code) => linkSpeed(code || 1), lspci: 'Target Link Speed:' }),
    enterCompliance: flag('Enter Compliance', 4, 'Sends the test pattern after the next reset.', { lspci: 'EnterCompliance' }),
    fixedSpeed: flag('Hardware Autonomous Speed Disable', 5, 'Forbids slowing the link to save power.', { lspci: 'SpeedDis' }),
    deEmphasis: flag('Selectable De-emphasis', 6, 'The de-emphasis that the link uses at 5 GT/s.', { access: 'HwInit', values: DE_EMPHASIS, lspci: 'Selectable De-emphasis:' }),
    margin: field('Transmit Margin', [9, 7], 'A reduced voltage swing, for testing.', {
      values: ['Normal Operating Range', '800-1200 mV (full-swing)/400-700 mV (half-swing)', LOW_SWING, LOW_SWING, LOW_SWING, LOW_SWING],
      lspci: 'Transmit Margin:',
    }),
    modifiedCompliance: flag('Enter Modified Compliance', 10, 'Uses the modified test pattern.', { lspci: 'EnterModifiedCompliance' }),
    complianceSkip: flag('Compliance SOS', 11, 'Puts clock-compensation sets in the test pattern.', { lspci: 'ComplianceSOS' }),
    preset: field('Compliance Preset/De-emphasis', [15, 12], 'The transmitter setting for the test pattern.', {
      values: PRESETS,
      lspci: ['Compliance Preset/De-emphasis:', { text: 'Compliance De-emphasis:', printed: DE_EMPHASIS }],
    }),
  },
);

export const linkStatus2 = register(
  'Link Status 2',
  { offset: 0x32, width: 16, access: 'ROS', lspci: 'LnkSta2' },
  {
    deEmphasis: flag('Current De-emphasis Level', 0, 'The de-emphasis in use at 5 GT/s.', { access: 'RO', values: DE_EMPHASIS, lspci: 'Current De-emphasis Level:' }),
    equalized: flag('Equalization 8.0 GT/s Complete', 1, 'Tuning for 8 GT/s has ended.', { lspci: 'EqualizationComplete' }),
    phase1: flag('Equalization 8.0 GT/s Phase 1 Successful', 2, 'The ends could talk with their first presets.', { lspci: 'EqualizationPhase1' }),
    phase2: flag('Equalization 8.0 GT/s Phase 2 Successful', 3, 'The port above tuned its transmitter.', { lspci: 'EqualizationPhase2' }),
    phase3: flag('Equalization 8.0 GT/s Phase 3 Successful', 4, 'The device below tuned its transmitter.', { lspci: 'EqualizationPhase3' }),
    request: flag('Link Equalization Request 8.0 GT/s', 5, 'Hardware asks to be tuned again.', { access: 'RW1CS', lspci: 'LinkEqualizationRequest' }),
    retimer: flag('Retimer Presence Detected', 6, 'A retimer is on the link.', { lspci: 'Retimer' }),
    twoRetimers: flag('Two Retimers Presence Detected', 7, 'Two retimers are on the link.', { lspci: '2Retimers' }),
    crosslink: field('Crosslink Resolution', [9, 8], 'Which way this port ended up facing.', {
      access: 'RO',
      values: ['unsupported', 'Upstream Port', 'Downstream Port', 'incomplete'],
      lspci: 'CrosslinkRes:',
    }),
    flitMode: flag('Flit Mode Status', 10, 'The link runs in flit mode.', { access: 'RO', lspci: 'FltMode' }),
    component: field('Downstream Component Presence', [14, 12], 'What the port knows of the device below.', {
      access: 'RO',
      values: { 0: 'Link Down - Not Determined', 1: 'Link Down - Not Present', 2: 'Link Down - Present', 4: 'Link Up - Present', 5: 'Link Up - Present and DRS Received' },
      lspci: 'DownstreamComp:',
    }),
    ready: flag('DRS Message Received', 15, 'The device below said that it is ready.', { access: 'RW1C', lspci: 'DRS' }),
  },
);
