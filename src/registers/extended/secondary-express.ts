import type { CapabilityDefinition } from '../capability';
import { field, flag, memoized, register, scalar, type Notation } from '../table';
import { linkSpeed, listOf } from '../units';
import { lanesOf, presetsAt } from './lanes';

const PRINTED_LANES = 0xffffn;

/** lspci reads only the lower half of the register, so lanes 16 to 31 stay unknown. */
const laneList: Notation = {
  pattern: String.raw`0(?!\w)|LaneErr\s+at\s+[Ll]ane:(?:\s+\d{1,2}(?![\w:.]))+`,
  parse(text) {
    const lanes = text === '0' ? [] : text.match(/\d+/g)!;
    const value = lanes.reduce((mask, lane) => mask | (1n << BigInt(lane)), 0n);
    return { value, known: PRINTED_LANES | value };
  },
};

export const linkControl3 = register(
  'Link Control 3',
  { offset: 0x04, width: 32, access: 'RW', lspci: 'LnkCtl3' },
  {
    equalize: flag('Perform Equalization', 0, 'The next retraining tunes the link again.', { lspci: 'PerformEqu' }),
    interrupt: flag('Link Equalization Request Interrupt Enable', 1, 'A request for tuning raises an interrupt.', { lspci: 'LnkEquIntrruptEn' }),
    lowerSkip: field('Enable Lower SKP OS Generation Vector', [15, 9], 'The speeds at which it sends clock compensation at the lower rate.', {
      format: listOf((bit) => linkSpeed(bit + 1) ?? 'reserved'),
    }),
  },
);

export const laneErrorStatus = scalar(
  'Lane Error Status',
  { offset: 0x08, width: 32, access: 'RW1CS', format: listOf(), printed: laneList, lspci: 'LaneErrStat:' },
  'The lanes that have seen an error since this was cleared.',
);

const receiverHint = (code: number) => (code < 7 ? `${-6 - code} dB` : undefined);

const laneControl = memoized((lane: number) =>
  register(
    `Lane ${lane} Equalization Control`,
    { offset: 0x0c + 2 * lane, width: 16, access: 'HwInit', repeated: true },
    {
      downstreamPreset: field('Downstream Port 8.0 GT/s Transmitter Preset', [3, 0], 'The upper end’s first transmitter setting.', { values: presetsAt(8) }),
      downstreamHint: field('Downstream Port 8.0 GT/s Receiver Preset Hint', [6, 4], 'A suggested setting for the upper end’s receiver.', { values: receiverHint }),
      upstreamPreset: field('Upstream Port 8.0 GT/s Transmitter Preset', [11, 8], 'The lower end’s first transmitter setting.', { values: presetsAt(8) }),
      upstreamHint: field('Upstream Port 8.0 GT/s Receiver Preset Hint', [14, 12], 'A suggested setting for the lower end’s receiver.', { values: receiverHint }),
    },
  ),
);

export const secondaryExpress: CapabilityDefinition = {
  space: 'extended',
  id: 0x19,
  name: 'Secondary PCI Express',
  short: 'PCIe 2',
  lspci: ['Secondary PCI Express'],
  layout: (_, owner) => [linkControl3, laneErrorStatus, ...lanesOf(owner).map((lane) => laneControl(lane))],
};
