/** The AER registers of root ports and event collectors, which gather the error messages of others. */
import { field, flag, register } from '../../table';
import { requesterId } from '../../units';

export const rootErrorCommand = register(
  'Root Error Command',
  { offset: 0x2c, width: 32, access: 'RW', lspci: 'RootCmd' },
  {
    correctable: flag('Correctable Error Reporting Enable', 0, 'A correctable error message raises an interrupt.', { lspci: 'CERptEn' }),
    nonFatal: flag('Non-Fatal Error Reporting Enable', 1, 'A non-fatal error message raises an interrupt.', { lspci: 'NFERptEn' }),
    fatal: flag('Fatal Error Reporting Enable', 2, 'A fatal error message raises an interrupt.', { lspci: 'FERptEn' }),
  },
);

export const rootErrorStatus = register(
  'Root Error Status',
  { offset: 0x30, width: 32, access: 'RW1CS', lspci: 'RootSta' },
  {
    correctable: flag('ERR_COR Received', 0, 'A correctable error was reported to it.', { lspci: 'CERcvd' }),
    multipleCorrectable: flag('Multiple ERR_COR Received', 1, 'Another came before that was cleared.', { lspci: 'MultCERcvd' }),
    uncorrectable: flag('ERR_FATAL/NONFATAL Received', 2, 'An uncorrectable error was reported to it.', { lspci: 'UERcvd' }),
    multipleUncorrectable: flag('Multiple ERR_FATAL/NONFATAL Received', 3, 'Another came before that was cleared.', { lspci: 'MultUERcvd' }),
    firstFatal: flag('First Uncorrectable Fatal', 4, 'The first of them was fatal.', { lspci: 'FirstFatal' }),
    nonFatal: flag('Non-Fatal Error Messages Received', 5, 'At least one was non-fatal.', { lspci: 'NonFatalMsg' }),
    fatal: flag('Fatal Error Messages Received', 6, 'At least one was fatal.', { lspci: 'FatalMsg' }),
    subclass: field('ERR_COR Subclass', [8, 7], 'Whom the first correctable message was meant for.', { access: 'ROS', values: ['unspecified', 'system firmware', 'operating system', 'extended'] }),
    interruptNumber: field('Advanced Error Interrupt Message Number', [31, 27], 'The vector for these reports.', { access: 'RO', lspci: ['IntMsgNum', 'IntMsg'] }),
  },
);

const source = { format: requesterId, printed: 'hex' } as const;

export const errorSource = register(
  'Error Source Identification',
  { offset: 0x34, width: 32, access: 'ROS', lspci: 'ErrorSrc' },
  {
    correctable: field('ERR_COR Source Identification', [15, 0], 'The function that reported the first correctable error.', { ...source, lspci: 'ERR_COR:' }),
    uncorrectable: field('ERR_FATAL/NONFATAL Source Identification', [31, 16], 'The function that reported the first uncorrectable error.', { ...source, lspci: 'ERR_FATAL/NONFATAL:' }),
  },
);
