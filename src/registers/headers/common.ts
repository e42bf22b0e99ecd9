/** The 16 bytes that every header type starts with. */
import { field, flag, register, scalar } from '../table';

export const HeaderLayout = { endpoint: 0, bridge: 1, cardbus: 2 } as const;

export const vendorId = scalar('Vendor ID', { offset: 0x00, width: 16 }, 'The manufacturer. An absent function and a virtual function read ffff.');
export const deviceId = scalar('Device ID', { offset: 0x02, width: 16 }, 'The product, as its manufacturer numbers it.');

export const command = register(
  'Command',
  { offset: 0x04, width: 16, access: 'RW', lspci: 'Control' },
  {
    io: flag('I/O Space Enable', 0, 'Answers I/O accesses; a bridge forwards them downstream.', { lspci: 'I/O' }),
    memory: flag('Memory Space Enable', 1, 'Answers memory accesses; a bridge forwards them downstream.', { lspci: 'Mem' }),
    busMaster: flag('Bus Master Enable', 2, 'May start DMA and send MSIs; a bridge forwards them upstream.', { lspci: 'BusMaster' }),
    specialCycles: flag('Special Cycle Enable', 3, 'Listens to conventional PCI special cycles.', { lspci: 'SpecCycle' }),
    writeAndInvalidate: flag('Memory Write and Invalidate', 4, 'May write whole cache lines with that conventional PCI command.', { lspci: 'MemWINV' }),
    paletteSnoop: flag('VGA Palette Snoop', 5, 'Watches VGA palette writes without claiming them.', { lspci: 'VGASnoop' }),
    parityResponse: flag('Parity Error Response', 6, 'Acts on parity errors and poisoned data.', { lspci: 'ParErr' }),
    stepping: flag('IDSEL Stepping', 7, 'Address stepping, which PCI 2.3 dropped.', { access: 'RO', lspci: 'Stepping' }),
    systemErrors: flag('SERR# Enable', 8, 'Reports fatal and non-fatal errors to the system.', { lspci: 'SERR' }),
    fastBackToBack: flag('Fast Back-to-Back Enable', 9, 'May skip the idle cycle between conventional PCI transactions.', { lspci: 'FastB2B' }),
    interruptDisable: flag('Interrupt Disable', 10, 'Keeps its legacy INTx pin quiet; set while MSI is in use.', { lspci: 'DisINTx' }),
  },
);

/** The bits that Status shares with a bridge's Secondary Status. */
export const busStatusFields = {
  fast66: flag('66 MHz Capable', 5, 'Runs on a 66 MHz conventional bus.', { lspci: ['66MHz', '66Mhz'] }),
  fastBackToBack: flag('Fast Back-to-Back Capable', 7, 'Accepts transactions with no idle cycle between them.', { lspci: 'FastB2B' }),
  masterParityError: flag('Master Data Parity Error', 8, 'A transaction that it started carried bad or poisoned data.', { access: 'RW1C', lspci: 'ParErr' }),
  devsel: field('DEVSEL Timing', [10, 9], 'How soon it claims a conventional PCI transaction.', {
    values: ['fast', 'medium', 'slow'],
    lspci: { text: 'DEVSEL=', printed: ['fast', 'medium', 'slow', '??'] },
  }),
  signaledTargetAbort: flag('Signaled Target Abort', 11, 'It ended a request with Completer Abort.', { access: 'RW1C', lspci: '>TAbort' }),
  receivedTargetAbort: flag('Received Target Abort', 12, 'One of its requests ended in Completer Abort.', { access: 'RW1C', lspci: '<TAbort' }),
  receivedMasterAbort: flag('Received Master Abort', 13, 'Nobody claimed one of its requests; a bus scan causes this too.', { access: 'RW1C', lspci: '<MAbort' }),
  detectedParityError: flag('Detected Parity Error', 15, 'It received bad or poisoned data.', { access: 'RW1C', lspci: '<PERR' }),
};

export const status = register(
  'Status',
  { offset: 0x06, width: 16, lspci: 'Status' },
  {
    immediateReadiness: flag('Immediate Readiness', 0, 'Takes configuration requests at once after a reset.'),
    interrupt: flag('Interrupt Status', 3, 'A legacy interrupt is pending.', { lspci: 'INTx' }),
    capabilitiesList: flag('Capabilities List', 4, 'It has a list of capabilities.', { lspci: 'Cap' }),
    userDefinable: flag('User Definable Features', 6, 'A PCI 2.1 feature, since reserved.', { lspci: 'UDF' }),
    signaledSystemError: flag('Signaled System Error', 14, 'It reported a fatal or non-fatal error.', { access: 'RW1C', lspci: '>SERR' }),
    ...busStatusFields,
  },
);

export const revisionId = scalar('Revision ID', { offset: 0x08, width: 8 }, 'The stepping of the product.');

export const classCode = register(
  'Class Code',
  { offset: 0x09, width: 24 },
  {
    programmingInterface: field('Programming Interface', [7, 0], 'Which standard register interface it has, if any.', { format: 'hex' }),
    subclass: field('Sub-Class Code', [15, 8], 'Its kind within the base class.', { format: 'hex' }),
    base: field('Base Class Code', [23, 16], 'Its broad kind: storage, network, display and so on.', { format: 'hex' }),
  },
);

export const cacheLineSize = scalar(
  'Cache Line Size',
  {
    offset: 0x0c,
    width: 8,
    access: 'RW',
    values: (dwords) => `${dwords * 4} bytes`,
    under: 'Latency',
    lspci: ['Cache Line Size:', { text: 'cache line size', printed: 'hex' }, { text: 'Cache Line Size', printed: 'hex' }],
  },
  'The system’s cache line; PCI Express ignores it.',
);

export const latencyTimer = scalar('Latency Timer', { offset: 0x0d, width: 8, access: 'RW', format: 'decimal', under: 'Latency', lspci: '' }, 'Clocks for which it may keep a conventional bus.');

export const headerType = register(
  'Header Type',
  { offset: 0x0e, width: 8 },
  {
    layout: field('Header Layout', [6, 0], 'What the rest of the header holds.', { values: ['Type 0 (endpoint)', 'Type 1 (bridge)', 'Type 2 (CardBus)'] }),
    multiFunction: flag('Multi-Function Device', 7, 'Software should look for functions 1 to 7 too.'),
  },
);

export const selfTest = register(
  'BIST',
  { offset: 0x0f, width: 8 },
  {
    code: field('Completion Code', [3, 0], 'The self-test’s result; zero is a pass.', { format: 'hex', lspci: 'BIST result:' }),
    start: flag('Start BIST', 6, 'Starts the self-test, and clears when it ends.', { access: 'RW', lspci: { text: 'BIST is running', means: 1 } }),
    capable: flag('BIST Capable', 7, 'It has a built-in self-test.'),
  },
);

export const commonRegisters = [vendorId, deviceId, command, status, revisionId, classCode, cacheLineSize, latencyTimer, headerType, selfTest];
