import { field, flag, register } from '../../table';
import { requesterId } from '../../units';

export const rootControl = register(
  'Root Control',
  { offset: 0x1c, width: 16, access: 'RW', lspci: 'RootCtl' },
  {
    correctable: flag('System Error on Correctable Error Enable', 0, 'A correctable error below raises a system error.', { lspci: 'ErrCorrectable' }),
    nonFatal: flag('System Error on Non-Fatal Error Enable', 1, 'A non-fatal error below raises a system error.', { lspci: 'ErrNon-Fatal' }),
    fatal: flag('System Error on Fatal Error Enable', 2, 'A fatal error below raises a system error.', { lspci: 'ErrFatal' }),
    pmeInterrupt: flag('PME Interrupt Enable', 3, 'A wake event raises an interrupt.', { lspci: 'PMEIntEna' }),
    retryVisible: flag('Configuration RRS Software Visibility Enable', 4, 'A device that is not ready reads as vendor 0001, where the read would stall.', { lspci: 'CRSVisible' }),
    noNonFlitSubtree: flag('No NFM Subtree Below This Root Port', 5, 'Every link below runs in flit mode.'),
  },
);

export const rootCapabilities = register(
  'Root Capabilities',
  { offset: 0x1e, width: 16, lspci: 'RootCap' },
  { retryVisible: flag('Configuration RRS Software Visibility', 0, 'Can show software that a device is not ready yet.', { lspci: { text: 'CRSVisible', fixedIn: 3 } }) },
);

export const rootStatus = register(
  'Root Status',
  { offset: 0x20, width: 32, lspci: 'RootSta' },
  {
    requester: field('PME Requester ID', [15, 0], 'The function that last asked to wake.', { format: requesterId, lspci: { text: 'PME ReqID', printed: 'hex' } }),
    pme: flag('PME Status', 16, 'A wake event has arrived.', { access: 'RW1C', lspci: { text: 'PMEStatus', fixedIn: 6 } }),
    pending: flag('PME Pending', 17, 'Another wake event waits behind it.', { lspci: { text: 'PMEPending', fixedIn: 6 } }),
  },
);
