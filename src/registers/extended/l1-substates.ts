import type { CapabilityDefinition } from '../capability';
import { field, flag, register, summary } from '../table';

const POWER_ON_SCALES = [2, 10, 100];
const POWER_ON_UNITS = POWER_ON_SCALES.map((scale) => `${scale} us`);
const microseconds = (value: number) => `${value} us`;

/** Five bits of value under two of scale. */
function powerOnTime(code: number): string | undefined {
  const scale = POWER_ON_SCALES[code >> 5];
  return scale === undefined ? undefined : microseconds((code & 0x1f) * scale);
}

/** Ten bits of value under three of scale. */
const threshold = (code: number) => (code >> 10 > 5 ? undefined : `${(code & 0x3ff) * 32 ** (code >> 10)} ns`);

export const l1SubstatesCapabilities = register(
  'L1 PM Substates Capabilities',
  { offset: 0x04, width: 32, access: 'HwInit', lspci: 'L1SubCap' },
  {
    pmL12: flag('PCI-PM L1.2 Supported', 0, 'Can power its link fully down while in a low device state.', { lspci: 'PCI-PM_L1.2' }),
    pmL11: flag('PCI-PM L1.1 Supported', 1, 'Can stop its link’s clock and idle detection while in a low device state.', { lspci: 'PCI-PM_L1.1' }),
    aspmL12: flag('ASPM L1.2 Supported', 2, 'Can power an idle link fully down by itself.', { lspci: 'ASPM_L1.2' }),
    aspmL11: flag('ASPM L1.1 Supported', 3, 'Can stop an idle link’s clock and idle detection by itself.', { lspci: 'ASPM_L1.1' }),
    supported: flag('L1 PM Substates Supported', 4, 'Has substates of L1 at all.', { lspci: { text: 'L1_PM_Substates', fixedIn: 9 } }),
    linkActivation: flag('Link Activation Supported', 5, 'Software can force the link out of a substate.'),
    restoreTime: field('Port Common_Mode_Restore_Time', [15, 8], 'How long it needs to restore the line voltage after L1.2.', { values: microseconds, lspci: 'PortCommonModeRestoreTime=' }),
    powerOnScale: field('Port T_POWER_ON Scale', [17, 16], 'The unit of the value.', { values: POWER_ON_UNITS }),
    powerOnValue: field('Port T_POWER_ON Value', [23, 19], 'The wait that it needs, in those units.'),
    powerOn: summary(
      'Port T_POWER_ON',
      [
        [23, 19],
        [17, 16],
      ],
      'How long the other end must wait on leaving L1.2.',
      { values: powerOnTime, lspci: 'PortTPowerOnTime=' },
    ),
  },
);

export const l1SubstatesControl1 = register(
  'L1 PM Substates Control 1',
  { offset: 0x08, width: 32, access: 'RW', lspci: 'L1SubCtl1' },
  {
    pmL12: flag('PCI-PM L1.2 Enable', 0, 'A low device state may lead to L1.2.', { lspci: 'PCI-PM_L1.2' }),
    pmL11: flag('PCI-PM L1.1 Enable', 1, 'A low device state may lead to L1.1.', { lspci: 'PCI-PM_L1.1' }),
    aspmL12: flag('ASPM L1.2 Enable', 2, 'An idle link may enter L1.2.', { lspci: 'ASPM_L1.2' }),
    aspmL11: flag('ASPM L1.1 Enable', 3, 'An idle link may enter L1.1.', { lspci: 'ASPM_L1.1' }),
    activationInterrupt: flag('Link Activation Interrupt Enable', 4, 'The end of a forced activation raises an interrupt.'),
    activation: flag('Link Activation Control', 5, 'Forces the link out of its substate.'),
    restoreTime: field('Common_Mode_Restore_Time', [15, 8], 'How long a downstream port allows for the line voltage to return.', { values: microseconds, lspci: 'T_CommonMode=' }),
    thresholdValue: field('LTR_L1.2_THRESHOLD_Value', [25, 16], 'The threshold, in the units of the scale.'),
    thresholdScale: field('LTR_L1.2_THRESHOLD_Scale', [31, 29], 'The unit of the value.', { values: (scale) => threshold((scale << 10) | 1) }),
    threshold: summary(
      'LTR_L1.2_THRESHOLD',
      [
        [25, 16],
        [31, 29],
      ],
      'ASPM enters L1.2 only if the device tolerates this much latency.',
      { values: threshold, lspci: 'LTR1.2_Threshold=' },
    ),
  },
);

export const l1SubstatesControl2 = register(
  'L1 PM Substates Control 2',
  { offset: 0x0c, width: 32, access: 'RW', lspci: 'L1SubCtl2' },
  {
    powerOnScale: field('T_POWER_ON Scale', [1, 0], 'The unit of the value.', { values: POWER_ON_UNITS }),
    powerOnValue: field('T_POWER_ON Value', [7, 3], 'The wait, in those units.', { reset: 5 }),
    powerOn: summary(
      'T_POWER_ON',
      [
        [7, 3],
        [1, 0],
      ],
      'How long it waits on leaving L1.2 before it drives the link.',
      { values: powerOnTime, lspci: 'T_PwrOn=' },
    ),
  },
);

const status = register('L1 PM Substates Status', { offset: 0x10, width: 32 }, { activation: flag('Link Activation Status', 0, 'A forced activation has ended.', { access: 'RW1C' }) });

export const l1Substates: CapabilityDefinition = {
  space: 'extended',
  id: 0x1e,
  name: 'L1 PM Substates',
  short: 'L1SS',
  lspci: ['L1 PM Substates'],
  layout: (block) => [l1SubstatesCapabilities, l1SubstatesControl1, l1SubstatesControl2, ...(block.isSet(l1SubstatesCapabilities.linkActivation) === false ? [] : [status])],
  conclude({ block, saw }) {
    // Older releases print + if any of three bits is set, which fixes this one only where the other two are clear.
    const { supported, pmL11, aspmL12 } = l1SubstatesCapabilities;
    const printed = block.likely(supported);
    if (saw(supported) && (printed === 0 || (block.isSet(pmL11) === false && block.isSet(aspmL12) === false))) block.learn(supported, printed);
  },
};
