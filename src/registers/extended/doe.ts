import type { CapabilityDefinition } from '../capability';
import { field, flag, register, scalar } from '../table';

export const doeCapabilities = register(
  'DOE Capabilities',
  { offset: 0x04, width: 32, access: 'HwInit', lspci: 'DOECap' },
  {
    interrupt: flag('DOE Interrupt Support', 0, 'It can interrupt when a response is ready.', { lspci: 'IntSup' }),
    interruptNumber: field('DOE Interrupt Message Number', [11, 1], 'The MSI or MSI-X vector for that interrupt.', {
      access: 'RO',
      lspci: ['IntMsgNum', { text: 'Interrupt Message Number', printed: 'hex' }],
    }),
    attention: flag('DOE Attention Mechanism Support', 12, 'The mailbox can rest while software does not need it.'),
    asyncMessage: flag('DOE Async Message Support', 13, 'It can have messages for software without being asked.'),
  },
);

export const doeControl = register(
  'DOE Control',
  { offset: 0x08, width: 32, access: 'RW', lspci: 'DOECtl' },
  {
    abort: flag('DOE Abort', 0, 'Writing 1 drops the exchange in progress. Reads as 0.', { readsZero: true }),
    interrupt: flag('DOE Interrupt Enable', 1, 'A response, an error or the end of being busy raises an interrupt.', { lspci: 'IntEn' }),
    attentionNotNeeded: flag('DOE Attention Not Needed', 2, 'Software lets the mailbox rest.'),
    asyncMessage: flag('DOE Async Message Enable', 3, 'It may announce messages that software did not ask for.'),
    go: flag('DOE Go', 31, 'Writing 1 says that the request is complete. Reads as 0.', { readsZero: true }),
  },
);

export const doeStatus = register(
  'DOE Status',
  { offset: 0x0c, width: 32, lspci: 'DOESta' },
  {
    busy: flag('DOE Busy', 0, 'It cannot take a request now.', { lspci: 'Busy' }),
    interrupt: flag('DOE Interrupt Status', 1, 'It raised its interrupt.', { access: 'RW1C', lspci: 'IntSta' }),
    error: flag('DOE Error', 2, 'An exchange failed. Only an abort clears this.', { lspci: { text: 'Error', fixedIn: 11 } }),
    asyncMessage: flag('DOE Async Message Status', 3, 'A message that software did not ask for is waiting.'),
    atAttention: flag('DOE At Attention', 4, 'The mailbox is awake.'),
    ready: flag('Data Object Ready', 31, 'A response waits in the read mailbox.', { lspci: 'ObjectReady' }),
  },
);

const writeMailbox = scalar('DOE Write Data Mailbox', { offset: 0x10, width: 32, access: 'RW', readsZero: true }, 'Takes a request, one dword at a time. Reads as 0.');
const readMailbox = scalar('DOE Read Data Mailbox', { offset: 0x14, width: 32, access: 'RW' }, 'The current dword of the response. Any write moves on to the next.');

export const doe: CapabilityDefinition = {
  space: 'extended',
  id: 0x2e,
  name: 'Data Object Exchange',
  short: 'DOE',
  lspci: ['Data Object Exchange'],
  layout: [doeCapabilities, doeControl, doeStatus, writeMailbox, readMailbox],
  explain: (block) => (block.isSet(doeStatus.error) ? ['The last exchange failed, and the mailbox stays unusable until software aborts it.'] : []),
};
