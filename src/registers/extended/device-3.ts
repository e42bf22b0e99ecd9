import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';
import { DYNAMIC_WIDTH, FLIT_LINK_WIDTHS, L0P_EXIT_LATENCIES, TARGET_LINK_WIDTHS } from './lanes';

export const deviceCapabilities3 = register(
  'Device Capabilities 3',
  { offset: 0x04, width: 32, access: 'HwInit', lspci: 'DevCap3' },
  {
    deferrableRouting: flag('DMWr Request Routing Supported', 0, 'Can forward deferrable memory writes.', { lspci: 'DMWr Request Routing' }),
    tag14Completer: flag('14-Bit Tag Completer Supported', 1, 'Can answer requests that have 14-bit tags.', { lspci: '14-Bit Tag Completer' }),
    tag14Requester: flag('14-Bit Tag Requester Supported', 2, 'Can use 14-bit tags.', { lspci: '14-Bit Tag Requester' }),
    l0p: flag('Receiver L0p Supported', 3, 'Can rest some lanes while the others carry traffic.', { lspci: 'L0p' }),
    portExit: field('Port L0p Exit Latency', [6, 4], 'How long it needs to wake those lanes.', { values: L0P_EXIT_LATENCIES, lspci: 'Port L0p Exit Latency:' }),
    retimerExit: field('Retimer L0p Exit Latency', [9, 7], 'How long the link’s retimers need for that.', { values: L0P_EXIT_LATENCIES, lspci: 'Retimer L0p Exit Latency:' }),
    unorderedCompleter: flag('UIO Mem RdWr Completer Supported', 10, 'Can answer unordered reads and writes.', { lspci: 'UIO Mem RdWr Completer' }),
    unorderedRequester: flag('UIO Mem RdWr Requester Supported', 11, 'Can make unordered reads and writes.', { lspci: 'UIO Mem RdWr Requester' }),
  },
);

export const deviceControl3 = register(
  'Device Control 3',
  { offset: 0x08, width: 32, access: 'RW', lspci: 'DevCtl3' },
  {
    deferrableRequester: flag('DMWr Requester Enable', 0, 'May make deferrable memory writes.', { lspci: 'DMWr Requester' }),
    deferrableBlocking: flag('DMWr Egress Blocking', 1, 'Refuses to forward them.', { lspci: 'DMWr Egress Blocking' }),
    tag14: flag('14-Bit Tag Requester Enable', 2, 'Uses 14-bit tags.', { lspci: '14-Bit Tag Requester' }),
    l0p: flag('L0p Enable', 3, 'May rest some lanes.', { reset: 1, lspci: 'L0p' }),
    targetWidth: field('Target Link Width', [6, 4], 'The width that L0p is to bring the link to.', { reset: DYNAMIC_WIDTH, values: TARGET_LINK_WIDTHS, lspci: 'Target Link Width:' }),
    unorderedRequester: flag('UIO Mem RdWr Requester Enable', 7, 'May make unordered reads and writes.', { lspci: 'UIO Mem RdWr Requester' }),
    noBoundary: flag('UIO Request 256B Boundary Disable', 8, 'Those may cross a 256-byte boundary.', { lspci: { text: 'UIO Request 256B Boundary', inverted: true } }),
  },
);

export const deviceStatus3 = register(
  'Device Status 3',
  { offset: 0x0c, width: 32, lspci: 'DevSta3' },
  {
    initialWidth: field('Initial Link Width', [2, 0], 'The width that the link trained to, before any L0p.', { values: FLIT_LINK_WIDTHS, printed: TARGET_LINK_WIDTHS, lspci: 'Initial Link Width:' }),
    segmentCaptured: flag('Segment Captured', 3, 'Has learnt its segment number, which takes flit mode all the way from the root.', { lspci: 'Segment Captured' }),
    remoteL0p: flag('Remote L0p Supported', 4, 'The other end has L0p.', { lspci: 'Remote L0p' }),
  },
);

export const device3: CapabilityDefinition = { space: 'extended', id: 0x2f, name: 'Device 3', short: 'Dev 3', lspci: ['Device 3'], layout: [deviceCapabilities3, deviceControl3, deviceStatus3] };
