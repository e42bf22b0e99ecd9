import type { Block } from '../block';
import type { CapabilityDefinition } from '../capability';
import { field, flag, indices, memoized, register, scalar } from '../table';
import { listOf } from '../units';

/** The same seven controls are offered in one register and switched on in the next. */
function controls(suffix: string, subject: string) {
  const control = (name: string, bit: number, lspci: string, action: string) => flag(`ACS ${name}${suffix}`, bit, `${subject} ${action}.`, { lspci });
  return {
    sourceValidation: control('Source Validation', 0, 'SrcValid', 'refuse requests that claim a bus which is not below it'),
    translationBlocking: control('Translation Blocking', 1, 'TransBlk', 'refuse requests whose address is marked as translated'),
    requestRedirect: control('P2P Request Redirect', 2, 'ReqRedir', 'send peer-to-peer requests up to the root complex'),
    completionRedirect: control('P2P Completion Redirect', 3, 'CmpltRedir', 'send peer-to-peer completions up to the root complex'),
    upstreamForwarding: control('Upstream Forwarding', 4, 'UpstreamFwd', 'pass on upward what was redirected below it'),
    egressControl: control('P2P Egress Control', 5, 'EgressCtrl', 'block peer-to-peer requests by their destination'),
    directTranslated: control('Direct Translated P2P', 6, 'DirectTrans', 'let translated requests go straight to a peer'),
  };
}

export const acsCapability = register(
  'ACS Capability',
  { offset: 0x04, width: 16, lspci: 'ACSCap' },
  {
    ...controls('', 'Can'),
    enhanced: flag('ACS Enhanced Capability', 7, 'Also has the controls for I/O, ports’ own memory and unclaimed requests.'),
    vectorSize: field('Egress Control Vector Size', [15, 8], 'How many bits the egress control vector has; 0 is 256 if it has egress control.', { access: 'HwInit' }),
  },
);

const memoryAccess = { values: ['direct', 'blocked', 'redirected'] };

export const acsControl = register(
  'ACS Control',
  { offset: 0x06, width: 16, access: 'RW', lspci: 'ACSCtl' },
  {
    ...controls(' Enable', 'Is set to'),
    ioBlocking: flag('ACS I/O Request Blocking Enable', 7, 'Refuses I/O requests from below.'),
    downstreamMemory: field('ACS DSP Memory Target Access Control', [9, 8], 'What becomes of requests from below for a downstream port’s own BARs.', memoryAccess),
    upstreamMemory: field('ACS USP Memory Target Access Control', [11, 10], 'What becomes of requests from below for the upstream port’s own BARs.', memoryAccess),
    unclaimedRedirect: flag('ACS Unclaimed Request Redirect Control', 12, 'Sends up the requests that no port of the switch claims.'),
  },
);

const egressVector = memoized((index) =>
  scalar(
    `Egress Control Vector ${index}`,
    { offset: 0x08 + 4 * index, width: 32, access: 'RW', repeated: true, format: listOf((bit) => 32 * index + bit) },
    'The ports or functions that it may not reach directly.',
  ),
);

const vectorDwords = (block: Block) => (block.isSet(acsCapability.egressControl) ? Math.ceil((block.likely(acsCapability.vectorSize) || 256) / 32) : 0);

export const acs: CapabilityDefinition = {
  space: 'extended',
  id: 0x0d,
  name: 'Access Control Services',
  short: 'ACS',
  lspci: ['Access Control Services', 'Access Controls'],
  layout: (block) => [acsCapability, acsControl, ...indices(vectorDwords(block)).map((index) => egressVector(index))],
};
