import { field, flag, register, summary } from '../../table';
import { payloadBytes, slotPower } from '../../units';

export const L0S_LATENCIES = ['<64 ns', '<128 ns', '<256 ns', '<512 ns', '<1 us', '<2 us', '<4 us', 'unlimited'];
export const L1_LATENCIES = ['<1 us', '<2 us', '<4 us', '<8 us', '<16 us', '<32 us', '<64 us', 'unlimited'];
export const POWER_SCALES = ['1 W', '0.1 W', '0.01 W', '0.001 W'];

export const deviceCapabilities = register(
  'Device Capabilities',
  { offset: 0x04, width: 32, lspci: 'DevCap' },
  {
    maxPayload: field('Max_Payload_Size Supported', [2, 0], 'The most data that it can put in one packet.', { values: payloadBytes, lspci: 'MaxPayload' }),
    phantomFunctions: field('Phantom Functions Supported', [4, 3], 'Spare function numbers that it can use as extra tags.', { values: (bits) => `${2 ** bits - 1}`, lspci: 'PhantFunc' }),
    extendedTag: flag('Extended Tag Field Supported', 5, 'Can use 8-bit tags, for 256 requests in flight.', { lspci: 'ExtTag' }),
    l0sLatency: field('Endpoint L0s Acceptable Latency', [8, 6], 'How long it can wait for its path to leave L0s.', { values: L0S_LATENCIES, lspci: 'Latency L0s' }),
    l1Latency: field('Endpoint L1 Acceptable Latency', [11, 9], 'How long it can wait for its path to leave L1.', { values: L1_LATENCIES, lspci: 'L1' }),
    attentionButton: flag('Attention Button Present', 12, 'PCI Express 1.0 only: the card has an attention button.', { lspci: 'AttnBtn' }),
    attentionIndicator: flag('Attention Indicator Present', 13, 'PCI Express 1.0 only: the card has an attention light.', { lspci: 'AttnInd' }),
    powerIndicator: flag('Power Indicator Present', 14, 'PCI Express 1.0 only: the card has a power light.', { lspci: 'PwrInd' }),
    roleBasedErrors: flag('Role-Based Error Reporting', 15, 'Reports errors as PCI Express 1.1 and later define.', { lspci: 'RBE' }),
    errorSubclass: flag('ERR_COR Subclass Capable', 16, 'Can mark which kind of event a correctable-error message is for.'),
    fixedReceivePayload: flag('Rx_MPS_Fixed', 17, 'Accepts its largest payload whatever Device Control says.', { access: 'HwInit' }),
    powerValue: field('Captured Slot Power Limit Value', [25, 18], 'The power that the port above has granted, in units of the scale.'),
    powerScale: field('Captured Slot Power Limit Scale', [27, 26], 'The unit of that value.', { values: POWER_SCALES }),
    power: summary('Captured Slot Power Limit', [[27, 18]], 'The power that it may draw from its slot.', { values: slotPower, lspci: 'SlotPowerLimit' }),
    functionReset: flag('Function Level Reset Capability', 28, 'Can be reset alone, which passthrough relies on.', { lspci: 'FLReset' }),
    mixedPayloads: flag('Mixed_MPS_Supported', 29, 'Can keep a payload size for each peer.', { access: 'HwInit' }),
    teeIo: flag('TEE-IO Supported', 30, 'Can be assigned to a confidential virtual machine.', { access: 'HwInit', lspci: 'TEE-IO' }),
  },
);

export const deviceControl = register(
  'Device Control',
  { offset: 0x08, width: 16, access: 'RW', lspci: 'DevCtl', filler: ['Report errors:'] },
  {
    correctable: flag('Correctable Error Reporting Enable', 0, 'Sends a message for errors that hardware mended.', { lspci: ['CorrErr', 'Correctable'] }),
    nonFatal: flag('Non-Fatal Error Reporting Enable', 1, 'Sends a message when a transaction is lost.', { lspci: ['NonFatalErr', 'Non-Fatal'] }),
    fatal: flag('Fatal Error Reporting Enable', 2, 'Sends a message when the link is unreliable.', { lspci: ['FatalErr', 'Fatal'] }),
    unsupported: flag('Unsupported Request Reporting Enable', 3, 'Reports requests that it does not handle.', { lspci: ['UnsupReq', 'Unsupported'] }),
    relaxedOrdering: flag('Enable Relaxed Ordering', 4, 'May let its requests overtake earlier writes.', { reset: 1, lspci: 'RlxdOrd' }),
    maxPayload: field('Max_Payload_Size', [7, 5], 'The most data that it sends or accepts in one packet; a path must agree on it.', { values: payloadBytes, lspci: 'MaxPayload' }),
    extendedTag: flag('Extended Tag Field Enable', 8, 'Uses 8-bit tags, not 5-bit ones.', { lspci: 'ExtTag' }),
    phantomFunctions: flag('Phantom Functions Enable', 9, 'Uses spare function numbers as extra tags.', { lspci: 'PhantFunc' }),
    auxPower: flag('Aux Power PM Enable', 10, 'May draw auxiliary power.', { access: 'RWS', lspci: 'AuxPwr' }),
    noSnoop: flag('Enable No Snoop', 11, 'May mark requests as needing no cache coherence.', { reset: 1, lspci: 'NoSnoop' }),
    maxReadRequest: field('Max_Read_Request_Size', [14, 12], 'The most data that it asks for in one read.', { reset: 2, values: payloadBytes, lspci: 'MaxReadReq' }),
    functionReset: flag('Initiate Function Level Reset / Bridge Configuration Retry Enable', 15, 'Writing 1 resets an endpoint; a bridge to PCI may ask for retries.', {
      lspci: ['FLReset', 'BrConfRtry'],
    }),
  },
);

export const deviceStatus = register(
  'Device Status',
  { offset: 0x0a, width: 16, access: 'RW1C', lspci: 'DevSta' },
  {
    correctable: flag('Correctable Error Detected', 0, 'It saw an error that hardware mended.', { lspci: 'CorrErr' }),
    nonFatal: flag('Non-Fatal Error Detected', 1, 'It saw an error that lost a transaction.', { lspci: ['NonFatalErr', 'UncorrErr'] }),
    fatal: flag('Fatal Error Detected', 2, 'It saw an error that leaves the link unreliable.', { lspci: 'FatalErr' }),
    unsupported: flag('Unsupported Request Detected', 3, 'It got a request that it does not handle; a bus scan causes this too.', { lspci: ['UnsupReq', 'UnsuppReq'] }),
    auxPower: flag('Aux Power Detected', 4, 'Auxiliary power is present.', { access: 'RO', lspci: 'AuxPwr' }),
    pending: flag('Transactions Pending', 5, 'Some of its requests await completion.', { access: 'RO', lspci: 'TransPend' }),
    emergencyPower: flag('Emergency Power Reduction Detected', 6, 'It was told to cut its power at once.'),
  },
);
