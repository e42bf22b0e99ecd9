import { field, flag, register } from '../../table';

const TIMEOUT_RANGES = { 0: 'Not Supported', 1: 'Range A', 2: 'Range B', 3: 'Range AB', 6: 'Range BC', 7: 'Range ABC', 14: 'Range BCD', 15: 'Range ABCD' };
const TIMEOUTS = {
  0: '50 us to 50 ms',
  1: '50 us to 100 us',
  2: '1 ms to 10 ms',
  5: '16 ms to 55 ms',
  6: '65 ms to 210 ms',
  9: '260 ms to 900 ms',
  10: '1 s to 3.5 s',
  13: '4 s to 13 s',
  14: '17 s to 64 s',
};

export const deviceCapabilities2 = register(
  'Device Capabilities 2',
  { offset: 0x24, width: 32, lspci: 'DevCap2' },
  {
    timeoutRanges: field('Completion Timeout Ranges Supported', [3, 0], 'Which ranges its read timeout can be set to: A is 50 us to 10 ms, D up to 64 s.', {
      access: 'HwInit',
      values: TIMEOUT_RANGES,
      lspci: 'Completion Timeout:',
    }),
    timeoutDisable: flag('Completion Timeout Disable Supported', 4, 'Its read timeout can be turned off.', { lspci: 'TimeoutDis' }),
    ariForwarding: flag('ARI Forwarding Supported', 5, 'The port can reach all 256 functions of the device below.', { lspci: 'ARIFwd' }),
    atomicRouting: flag('AtomicOp Routing Supported', 6, 'The port passes atomic operations on.', { under: 'AtomicOpsCap', lspci: 'Routing' }),
    atomic32: flag('32-bit AtomicOp Completer Supported', 7, 'Carries out 32-bit atomic operations.', { under: 'AtomicOpsCap', lspci: '32bit' }),
    atomic64: flag('64-bit AtomicOp Completer Supported', 8, 'Carries out 64-bit atomic operations.', { under: 'AtomicOpsCap', lspci: '64bit' }),
    atomic128: flag('128-bit CAS Completer Supported', 9, 'Carries out 128-bit compare-and-swap.', { under: 'AtomicOpsCap', lspci: '128bitCAS' }),
    noRelaxedPassing: flag('No RO-enabled PR-PR Passing', 10, 'Never lets one peer-to-peer write overtake another.', { access: 'HwInit', lspci: 'NROPrPrP' }),
    ltr: flag('LTR Mechanism Supported', 11, 'Sends or passes on latency tolerance reports.', { lspci: 'LTR' }),
    tph: flag('TPH Completer Supported', 12, 'Honours processing hints in requests.', { lspci: 'TPHComp' }),
    extendedTph: flag('Extended TPH Completer Supported', 13, 'Honours 16-bit steering tags.', { lspci: 'ExtTPHComp' }),
    notificationLine: field('LN System CLS', [15, 14], 'The cache line size for lightweight notification.', {
      access: 'HwInit',
      values: ['Not Supported', '64 byte cachelines', '128 byte cachelines', 'Reserved'],
      lspci: 'LN System CLS',
    }),
    tag10Completer: flag('10-Bit Tag Completer Supported', 16, 'Answers requests that carry 10-bit tags.', { access: 'HwInit', lspci: '10BitTagComp' }),
    tag10Requester: flag('10-Bit Tag Requester Supported', 17, 'Can keep 768 requests in flight.', { access: 'HwInit', lspci: '10BitTagReq' }),
    obff: field('OBFF Supported', [19, 18], 'How it can be told when the platform is awake anyway.', {
      access: 'HwInit',
      values: ['Not Supported', 'Via message', 'Via WAKE#', 'Via message/WAKE#'],
      lspci: 'OBFF',
    }),
    extendedFormat: flag('Extended Fmt Field Supported', 20, 'Understands the 3-bit packet format field.', { lspci: 'ExtFmt' }),
    prefixes: flag('End-End TLP Prefix Supported', 21, 'Handles packet prefixes, which PASID needs.', { access: 'HwInit', lspci: 'EETLPPrefix' }),
    maxPrefixes: field('Max End-End TLP Prefixes', [23, 22], 'How many prefixes one packet may carry.', { access: 'HwInit', values: ['4', '1', '2', '3'], lspci: 'MaxEETLPPrefixes' }),
    emergencyPower: field('Emergency Power Reduction Supported', [25, 24], 'How it can be told to cut its power at once.', {
      access: 'HwInit',
      values: ['Not Supported', 'Dev Specific', 'Form Factor Dev Specific', 'Reserved'],
      lspci: 'EmergencyPowerReduction',
    }),
    emergencyPowerInit: flag('Emergency Power Reduction Initialization Required', 26, 'Needs setting up again after such a cut.', { access: 'HwInit', lspci: 'EmergencyPowerReductionInit' }),
    deferrableWrites: flag('DMWr Completer Supported', 28, 'Accepts deferrable memory writes.', { access: 'HwInit' }),
    deferrableLengths: field('DMWr Lengths Supported', [30, 29], 'The longest deferrable write.', { access: 'HwInit', values: ['64 bytes', '128 bytes'] }),
    readinessMessages: flag('FRS Supported', 31, 'Sends or collects messages that say a function is ready.', { access: 'HwInit', lspci: 'FRS' }),
  },
);

export const deviceControl2 = register(
  'Device Control 2',
  { offset: 0x28, width: 16, access: 'RW', lspci: 'DevCtl2', filler: ['AtomicOpsCtl:'] },
  {
    timeout: field('Completion Timeout Value', [3, 0], 'How long it waits for the answer to a read.', { values: TIMEOUTS, lspci: 'Completion Timeout:' }),
    timeoutDisable: flag('Completion Timeout Disable', 4, 'Waits for an answer for ever.', { lspci: 'TimeoutDis' }),
    ariForwarding: flag('ARI Forwarding Enable', 5, 'The port reaches functions 8 to 255 of the device below.', { lspci: 'ARIFwd' }),
    atomicRequester: flag('AtomicOp Requester Enable', 6, 'May start atomic operations.', { lspci: 'ReqEn' }),
    atomicBlocking: flag('AtomicOp Egress Blocking', 7, 'The port stops atomic operations on their way out.', { lspci: 'EgressBlck' }),
    idoRequests: flag('IDO Request Enable', 8, 'Its requests may overtake those of other functions.', { lspci: 'IDOReq' }),
    idoCompletions: flag('IDO Completion Enable', 9, 'Its completions may overtake other functions’ writes.', { lspci: 'IDOCompl' }),
    ltr: flag('LTR Mechanism Enable', 10, 'Latency tolerance reports are on; every port above needs this too.', { lspci: 'LTR' }),
    emergencyPower: flag('Emergency Power Reduction Request', 11, 'Software asks it to cut its power.', { lspci: 'EmergencyPowerReductionReq' }),
    tag10Requester: flag('10-Bit Tag Requester Enable', 12, 'Uses 10-bit tags.', { lspci: '10BitTagReq' }),
    obff: field('OBFF Enable', [14, 13], 'How it is told when the platform is awake anyway.', { values: ['Disabled', 'Via message A', 'Via message B', 'Via WAKE#'], lspci: 'OBFF' }),
    prefixBlocking: flag('End-End TLP Prefix Blocking', 15, 'The port stops packets with prefixes on their way out.', { lspci: 'EETLPPrefixBlk' }),
  },
);
