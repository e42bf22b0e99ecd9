import type { CapabilityDefinition } from '../capability';
import { field, flag, memoized, register } from '../table';
import { listOf } from '../units';

const RATES = ['2.5', '5.0', '8.0', '16.0', '32.0', '64.0'];
const FLIT_TYPES = ['any', 'any non-IDLE', 'only payload', 'only NOP', 'only IDLE', 'payload, then the same sequence numbers again', 'payload, then one sequence number again'];
const ERROR_TYPES = ['random', 'correctable single group', 'correctable three groups', 'uncorrectable'];
const PROGRESS = ['not started', 'started', 'completed', 'error'];

/** The ordered sets, then the link states, that errors can be aimed at: name, lspci's flag and its status label. */
const TARGETS: readonly (readonly [name: string, flag: string, status: string])[] = [
  ...['TS0', 'TS1', 'TS2', 'SKP', 'EIEOS', 'EIOS', 'SDS'].map((set) => [`${set} OS`, set, set] as const),
  ['Polling', 'Poll', 'Polling'],
  ['Configuration', 'Conf', 'Configuration'],
  ['L0', 'L0', 'L0'],
  ['non-EQ Recovery', 'NoEq', 'non-EQ recovery'],
  ['Equalization Phase 0 and 1', 'Eq01', 'Eq01'],
  ['Equalization Phase 2', 'Eq2', 'Eq2'],
  ['Equalization Phase 3', 'Eq3', 'Eq3'],
];

const switches = (kind: string, units: string) => ({
  enable: flag(`${kind} Error Injection Enable`, 0, `Damages ${units} on purpose, to test the link.`, { lspci: 'En' }),
  transmit: flag(`Inject Errors on Transmitted ${kind}s`, 1, 'Damages those that it sends.', { lspci: 'Tx' }),
  receive: flag(`Inject Errors on Received ${kind}s`, 2, 'Damages those that it receives.', { lspci: 'Rx' }),
});

const flitRegisters = () => [
  register(
    'Flit Error Injection Control 1',
    { offset: 0x08, width: 32, access: 'RW', lspci: 'FlitEiCtl1' },
    {
      ...switches('Flit', 'flits'),
      // lspci reads each rate three bits too high.
      ...Object.fromEntries(RATES.map((rate, index) => [rate, flag(`Inject at ${rate} GT/s`, 3 + index, 'Errors are injected at this rate.', { lspci: { text: `${rate}GT/s`, fixedIn: Infinity } })])),
      count: field('Number of Errors Injected', [20, 16], 'How many it injects; zero goes on until it is switched off.', { lspci: 'Number of errors:' }),
      spacing: field('Spacing Between Injected Errors', [28, 21], 'The flits from one to the next; zero picks at random.', { lspci: 'Spacing between errors:' }),
      // lspci drops the top bit.
      flitType: field('Injection on Flit Type', [31, 29], 'The flits that it damages.', { values: FLIT_TYPES, printed: (code) => FLIT_TYPES[code & 3], lspci: 'Flit Type:' }),
    },
  ),
  register(
    'Flit Error Injection Control 2',
    { offset: 0x0c, width: 32, access: 'RW', lspci: 'FlitEiCtl2' },
    {
      consecutive: field('Consecutive Error Injection', [2, 0], 'How many flits in a row each error takes in.', {
        values: (count) => (count === 0 ? 'none' : count === 7 ? 'pseudo-random' : `${count}`),
        lspci: 'Consecutive:',
      }),
      type: field('Error Type Being Injected', [4, 3], 'Whether forward error correction can mend the damage.', { values: ERROR_TYPES, lspci: 'Type:' }),
      offset: field('Error Offset within Flit', [11, 5], 'The byte that is damaged.', { lspci: 'Offset:' }),
      magnitude: field('Error Magnitude', [19, 12], 'The error that is put into that byte.', { lspci: 'Magnitude:' }),
    },
  ),
  register(
    'Flit Error Injection Status',
    { offset: 0x10, width: 32, lspci: 'FlitEiSts' },
    {
      transmit: field('Flit Error Tx Injection Status', [1, 0], 'How far it has got with the flits that it sends.', { values: PROGRESS, lspci: 'Tx:' }),
      receive: field('Flit Error Rx Injection Status', [3, 2], 'How far it has got with those that it receives.', { values: PROGRESS, lspci: 'Rx:' }),
    },
  ),
];

const orderedSetStatus = (direction: 'Tx' | 'Rx', offset: number) =>
  register(
    `Ordered Set Error ${direction} Injection Status`,
    { offset, width: 32, lspci: `FlitEiOs${direction}` },
    Object.fromEntries(
      TARGETS.map(([name, , label], index) => [
        name,
        field(`${direction} Injection Status ${name}`, [2 * index + 1, 2 * index], 'How far it has got there.', { values: PROGRESS, lspci: `${label}:` }),
      ]),
    ),
  );

const orderedSetRegisters = () => [
  register(
    'Ordered Set Error Injection Control 1',
    { offset: 0x14, width: 32, access: 'RWS', lspci: 'FlitEiOsCtl1' },
    {
      ...switches('Ordered Set', 'ordered sets'),
      count: field('Number of Errors Injected', [7, 3], 'How many it injects.'),
      spacing: field('Spacing Between Injected Errors', [15, 8], 'The ordered sets from one to the next.'),
      ...Object.fromEntries(TARGETS.map(([name, lspci], index) => [name, flag(`Inject Error in ${name}`, 16 + index, 'Errors are injected there.', { lspci })])),
    },
  ),
  register(
    'Ordered Set Error Injection Control 2',
    { offset: 0x18, width: 32, access: 'RWS', lspci: 'FlitEiOsCtl2' },
    {
      bytes: field('Error Injection Bytes', [15, 0], 'The bytes of the ordered set that are damaged.', { format: listOf(), printed: 'hex', lspci: 'Bytes:' }),
      lanes: field('Lane Number for Error Injection', [31, 16], 'The lanes that they are damaged on.', { format: listOf(), printed: 'hex', lspci: 'Lanes:' }),
    },
  ),
  orderedSetStatus('Tx', 0x1c),
  orderedSetStatus('Rx', 0x20),
];

const registers = memoized(() => [...flitRegisters(), ...orderedSetRegisters()]);

export const flitErrorInjection: CapabilityDefinition = { space: 'extended', id: 0x34, name: 'Flit Error Injection', short: 'Flit inj.', lspci: ['Flit Error Injection'], layout: () => registers() };
