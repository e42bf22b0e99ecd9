/** What the capabilities that describe a link lane by lane share. */
import type { Owner } from '../capability';
import { field, flag, indices, memoized, register } from '../table';

const MAX_LANES = 32;
const LAST_PRESET = 10;

/** Where the link's width is unknown, only lane 0 is sure to exist. */
export const lanesOf = (owner: Owner): number[] => indices(Math.min(owner.lanes ?? 1, MAX_LANES));

/** Widths as flit mode encodes them. */
export const FLIT_LINK_WIDTHS = { 0: 'x1', 1: 'x2', 2: 'x4', 3: 'x8', 4: 'x16' };
export const DYNAMIC_WIDTH = 7;
/** lspci has one table for every such width, though only a target width can be dynamic. */
export const TARGET_LINK_WIDTHS = { ...FLIT_LINK_WIDTHS, [DYNAMIC_WIDTH]: 'Dynamic' };

export const L0P_EXIT_LATENCIES = [
  'Less than 1 us',
  '1 us to less than 2 us',
  '2 us to less than 4 us',
  '4 us to less than 8 us',
  '8 us to less than 16 us',
  '16 us to less than 32 us',
  '32 us-64 us',
  'More than 64 us',
];

/** PAM4 signalling, from 64 GT/s up, has presets of its own. */
export const presetsAt = (speed: number) => (code: number) => (code > LAST_PRESET ? undefined : `${speed < 64 ? 'P' : 'Q'}${code}`);

export const laneEqualizationControl = memoized((speed: number, firstOffset: number, lane: number) =>
  register(
    `${speed}.0 GT/s Lane ${lane} Equalization Control`,
    { offset: firstOffset + lane, width: 8, access: 'HwInit', repeated: true },
    {
      downstream: field(`Downstream Port ${speed}.0 GT/s Transmitter Preset`, [3, 0], 'The setting that the upper end starts equalization with.', { values: presetsAt(speed) }),
      upstream: field(`Upstream Port ${speed}.0 GT/s Transmitter Preset`, [7, 4], 'The setting that the lower end is told to start with.', { values: presetsAt(speed) }),
    },
  ),
);

/** The low five bits of each physical layer's status register. */
export const equalizationStatus = (speed: number) => ({
  complete: flag(`Equalization ${speed}.0 GT/s Complete`, 0, 'Tuning of the transmitters for this speed has ended.', { access: 'ROS', lspci: 'EquComplete' }),
  phase1: flag(`Equalization ${speed}.0 GT/s Phase 1 Successful`, 1, 'The ends could talk with their first presets.', { access: 'ROS', lspci: 'EquPhase1' }),
  phase2: flag(`Equalization ${speed}.0 GT/s Phase 2 Successful`, 2, 'The upper end’s transmitter was tuned.', { access: 'ROS', lspci: 'EquPhase2' }),
  phase3: flag(`Equalization ${speed}.0 GT/s Phase 3 Successful`, 3, 'The lower end’s transmitter was tuned.', { access: 'ROS', lspci: 'EquPhase3' }),
  request: flag(`Link Equalization Request ${speed}.0 GT/s`, 4, 'The hardware asks for the link to be tuned again.', { access: 'RW1CS', lspci: 'LinkEquRequest' }),
});

export const precodingStatus = (firstBit: number) => ({
  precoding: flag('Transmitter Precoding On', firstBit, 'Precodes what it sends, which shortens bursts of errors.', { lspci: 'TxPrecodeOn' }),
  precodeRequest: flag('Transmitter Precode Request', firstBit + 1, 'Asks the other end to precode.', { lspci: 'TxPrecodeReq' }),
  noEqualization: flag('No Equalization Needed Received', firstBit + 2, 'The other end offered to skip tuning.', { lspci: 'NoEqualizationNeededRecv' }),
});
