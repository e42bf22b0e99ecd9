import { field, flag, register } from '../../table';
import { cxlIds, dvsecHeader1, type DesignatedStructure } from './structure';

/** The modes that have the same bit in the capability, control and status registers. */
const modes = (suffix: string, verb: string) => ({
  cache: flag(`Cache_${suffix}`, 0, `${verb} CXL.cache.`, { lspci: 'Cache' }),
  io: flag(`IO_${suffix}`, 1, `${verb} CXL.io.`, { lspci: 'IO' }),
  memory: flag(`Mem_${suffix}`, 2, `${verb} CXL.mem.`, { lspci: 'Mem' }),
  hierarchy: flag(`CXL 68B Flit and VH ${suffix}`, 5, `${verb} CXL 2.0 mode, with 68-byte flits and switches.`, { lspci: '68BFlit' }),
  multiLogical: flag(`CXL_Multi-Logical_Device_${suffix}`, 6, `${verb} traffic for several logical devices.`, { lspci: 'MltLogDev' }),
  lowLatency: flag(`CXL Latency_Optimized_256B_Flit_${suffix}`, 13, `${verb} the low-latency form of 256-byte flits.`, { lspci: '256BFlit' }),
  portRouting: flag(`CXL PBR Flit ${suffix}`, 14, `${verb} flits for port-based routing.`, { lspci: 'PBRFlit' }),
});

const latencyModes = (suffix: string, verb: string) => ({
  syncBypass: flag(`CXL_Sync_Hdr_Bypass_${suffix}`, 3, `${verb} blocks without sync headers, to save time.`, { lspci: 'SynHdrByp' }),
  driftBuffer: flag(`Drift_Buffer_${suffix}`, 4, `${verb} a short drift buffer, which needs a common clock.`, { lspci: 'DrftBuf' }),
});

const capability = register('DVSEC Flex Bus Port Capability', { offset: 0x0a, width: 16, access: 'HwInit', lspci: 'FBCap' }, modes('Capable', 'The port supports'));

const requested = modes('Enable', 'Link training asks for');
const control = register(
  'DVSEC Flex Bus Port Control',
  { offset: 0x0c, width: 16, access: 'RW', lspci: 'FBCtl' },
  {
    ...requested,
    io: { ...requested.io, options: { ...requested.io.options, access: 'RO' as const } },
    ...latencyModes('Enable', 'Link training asks for'),
    noRestricted: flag('Disable_RCD_Training', 7, 'The link must not train in CXL 1.1 mode.', { lspci: 'RCD' }),
    retimer1: flag('Retimer1_Present', 8, 'Firmware says that the link has a retimer.', { lspci: 'Retimer1' }),
    retimer2: flag('Retimer2_Present', 9, 'Firmware says that it has a second one.', { lspci: 'Retimer2' }),
  },
);

export const flexBusStatus = register(
  'DVSEC Flex Bus Port Status',
  { offset: 0x0e, width: 16, lspci: 'FBSta' },
  {
    ...modes('Enabled', 'The link uses'),
    ...latencyModes('Enabled', 'The link uses'),
    correctableFraming: flag('CXL_Correctable_Protocol_ID_Framing_Error', 8, 'One copy of a flit’s protocol id was bad.', { access: 'RW1CS' }),
    uncorrectableFraming: flag('CXL_Uncorrectable_Protocol_ID_Framing_Error', 9, 'A flit’s protocol id could not be recovered.', { access: 'RW1CS' }),
    unexpectedProtocol: flag('CXL_Unexpected_Protocol_ID_Dropped', 10, 'It dropped a flit of a protocol that is not enabled.', { access: 'RW1CS' }),
  },
);

const trainingData = register(
  'DVSEC Flex Bus Port Received Modified TS Data Phase1',
  { offset: 0x10, width: 32, lspci: 'FBModTS' },
  { data: field('Received_Flex_Bus_Data_Phase_1', [23, 0], 'What the other end offered in link training.', { format: 'hex', lspci: 'Received FB Data:' }) },
);

const nopHints = [
  register(
    'DVSEC Flex Bus Port Capability2',
    { offset: 0x14, width: 32, lspci: 'FBCap2' },
    { nopHint: flag('NOP_Hint_Capable', 0, 'It can announce empty flits ahead of time.', { lspci: 'NOPHint' }) },
  ),
  register(
    'DVSEC Flex Bus Port Control2',
    { offset: 0x18, width: 32, access: 'RW', lspci: 'FBCtl2' },
    { nopHint: flag('NOP_Hint_Enable', 0, 'Link training asks for such hints.', { lspci: 'NOPHint' }) },
  ),
  register(
    'DVSEC Flex Bus Port Status2',
    { offset: 0x1c, width: 32, lspci: 'FBSta2' },
    { nopHint: field('NOP_Hint_Info', [1, 0], 'What the other end said of such hints.', { lspci: 'NOPHintInfo:' }) },
  ),
];

export const cxlFlexBus: DesignatedStructure = {
  ...cxlIds(7),
  name: 'PCIe DVSEC for Flex Bus Port',
  short: 'CXL Flex Bus',
  layout(block) {
    const revision = block.likely(dvsecHeader1.revision);
    return [capability, control, flexBusStatus, ...(revision >= 1 ? [trainingData] : []), ...(revision >= 2 ? nopHints : [])];
  },
  explain(block) {
    const protocols = Object.entries({ 'CXL.io': flexBusStatus.io, 'CXL.cache': flexBusStatus.cache, 'CXL.mem': flexBusStatus.memory });
    if (protocols.some(([, enabled]) => block.isSet(enabled) === undefined)) return [];
    const running = protocols.filter(([, enabled]) => block.isSet(enabled)).map(([name]) => name);
    return [running.length > 0 ? `The link carries ${running.join(', ')}.` : 'The link is down, or runs as plain PCI Express.'];
  },
};
