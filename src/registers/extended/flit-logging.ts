import type { CapabilityDefinition } from '../capability';
import { field, flag, indices, memoized, register } from '../table';
import { FLIT_LINK_WIDTHS, TARGET_LINK_WIDTHS } from './lanes';

const LANE_PAIRS = 8;
const linkWidth = { values: FLIT_LINK_WIDTHS, printed: TARGET_LINK_WIDTHS };

const syndromeParity = (group: number, low: number) =>
  field(`Syndrome Parity for ECC Group ${group}`, [low + 7, low], 'The bits that were wrong in this third of the flit.', { format: 'hex', lspci: `SyndParityGrp${group}:` });
const syndromeCheck = (group: number, low: number) =>
  field(`Syndrome Check for ECC Group ${group}`, [low + 7, low], 'With the parity, locates the wrong byte.', { format: 'hex', lspci: `SyndCheckGrp${group}:` });

const firstLog = register(
  'Flit Error Log 1',
  { offset: 0x04, width: 32, access: 'ROS', lspci: 'Log1' },
  {
    valid: flag('Flit Error Log Valid', 0, 'The log holds an error; clearing this shows the next.', { access: 'RW1CS', lspci: 'Valid' }),
    width: field('Flit Error Link Width', [3, 1], 'The link’s width at the time.', { ...linkWidth, lspci: 'Link Width:' }),
    distance: field('Flit Offset from the Last Logged Flit in Error', [7, 4], 'How many flits after the previous error it came.'),
    consecutive: field('Consecutive Flit Error after the Last Flit Error', [12, 8], 'Errors that followed it and were not logged.'),
    more: flag('More Entries for Flit Error Log Register are Valid', 13, 'Further errors are waiting.', { lspci: 'More entries' }),
    unrecognized: flag('Unrecognized Flit', 14, 'The flit was intact but made no sense.', { lspci: 'Unrecognized flit' }),
    uncorrectable: flag('FEC Uncorrectable Error in Flit', 15, 'Error correction could not mend it.', { lspci: 'FEC uncorrectable' }),
    parity0: syndromeParity(0, 16),
    check0: syndromeCheck(0, 24),
  },
);

const secondLog = register(
  'Flit Error Log 2',
  { offset: 0x08, width: 32, access: 'ROS', lspci: 'Log2' },
  { parity1: syndromeParity(1, 0), check1: syndromeCheck(1, 8), parity2: syndromeParity(2, 16), check2: syndromeCheck(2, 24) },
);

const counterControl = register(
  'Flit Error Counter Control',
  { offset: 0x0c, width: 16, access: 'RWS', lspci: 'CntCtl' },
  {
    enable: flag('Flit Error Counter Enable', 0, 'Counts flit errors.', { lspci: 'Flit Error Counter En' }),
    interrupt: flag('Flit Error Counter Interrupt Enable', 1, 'Passing the threshold raises an interrupt.', { lspci: 'Flit Error Counter Interrupt En' }),
    events: field('Events to Count', [3, 2], 'The kind of error that counts.', { lspci: 'Events to count:' }),
    threshold: field('Trigger Event on Error Count', [11, 4], 'The threshold.', { printed: 'hex', lspci: 'Trigger Event on Error Count:' }),
  },
);

const counterStatus = register(
  'Flit Error Counter Status',
  { offset: 0x0e, width: 16, access: 'ROS', lspci: 'CntSts' },
  {
    width: field('Link Width when Error Counter Started', [2, 0], 'The link’s width when counting began.', { ...linkWidth, lspci: 'Link Width when Error Counter Started' }),
    // lspci prints bit 2 under this name.
    interrupt: flag('Interrupt Generated based on Trigger Event Count', 3, 'The count passed the threshold.', {
      access: 'RW1CS',
      lspci: { text: 'Interrupt Generated based on Trigger Event Count', fixedIn: Infinity },
    }),
    count: field('Flit Error Counter', [15, 8], 'The count of recent errors.', { lspci: 'FlitErr:' }),
  },
);

const measurementControl = register(
  'FBER Measurement Control',
  { offset: 0x10, width: 32, access: 'RWS', lspci: 'MeasCtl' },
  {
    enable: flag('FBER Measurement Enable', 0, 'Measures the first bit error rate.', { lspci: 'En' }),
    clear: flag('Clear FBER Counters', 1, 'Writing 1 zeroes the counters.', { readsZero: true, access: 'RW' }),
    granularity: field('Granularity of per-Lane Error Reported', [3, 2], 'The bit errors that the lanes’ counters take in.', { values: ['all', 'even', 'odd', 'mismatch'], lspci: 'Granularity:' }),
  },
);

const flits = register(
  'FBER Measurement Status 1',
  { offset: 0x14, width: 32, access: 'ROS', lspci: 'MeasSts1' },
  { count: field('Flit Counter', [31, 0], 'Flits received while measuring.', { lspci: 'Flit Counter:' }) },
);
const invalidFlits = register(
  'FBER Measurement Status 2',
  { offset: 0x18, width: 32, access: 'ROS', lspci: 'MeasSts2' },
  { count: field('Invalid Flit Counter', [15, 0], 'Those that could not be mended.', { lspci: 'Invalid Flit Counter:' }) },
);

const laneCounter = (lane: number, low: number) => field(`Lane ${lane} Correctable Counter`, [low + 15, low], 'Bit errors that were mended on this lane.', { lspci: `Lane${lane}:` });
const laneCounters = memoized((pair: number) =>
  register(
    `FBER Measurement Status ${pair + 3}`,
    { offset: 0x1c + 4 * pair, width: 32, access: 'ROS', lspci: `MeasSts${pair + 3}` },
    { even: laneCounter(2 * pair, 0), odd: laneCounter(2 * pair + 1, 16) },
  ),
);

export const flitLogging: CapabilityDefinition = {
  space: 'extended',
  id: 0x32,
  name: 'Flit Logging',
  short: 'Flit log',
  lspci: ['Flit Logging'],
  layout: () => [firstLog, secondLog, counterControl, counterStatus, measurementControl, flits, invalidFlits, ...indices(LANE_PAIRS).map((pair) => laneCounters(pair))],
};
