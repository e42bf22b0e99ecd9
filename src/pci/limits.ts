import { InputError } from './problems';

/** docs/inputs.md documents these. */
export const MAX_INPUT_BYTES = 2 ** 30;
export const MAX_FUNCTIONS = 65_536;
export const MAX_LINE_LENGTH = 2 ** 20;
/** Text in a row that holds no PCI data. */
export const MAX_FOREIGN_TEXT = 32 * 2 ** 20;
/** A saved file, or a link once unpacked, is parsed as one string. */
export const MAX_DOCUMENT_BYTES = 256 * 2 ** 20;
/** An archive is mostly skipped, so it may hold more than one text. This counts every level of it. */
export const MAX_UNPACKED_BYTES = 8 * 2 ** 30;
/** Logs shrink some thirtyfold. Past the allowance, whatever grows by more than this is a bomb. */
export const MAX_UNPACKING_RATIO = 200;
export const UNPACKING_ALLOWANCE = 256 * 2 ** 20;
export const MAX_ARCHIVE_DEPTH = 4;
export const MAX_FOLDER_DEPTH = 300;
export const MAX_MEMBERS = 2_000_000;

/** It ends the whole read, where another fault in one file of an archive only skips that file. */
export class LimitError extends InputError {}

const UNPACK_IT = 'Unpack only the PCI files, such as the lspci output and dmesg, and open those.';

export const overLimit = (what: string) => new LimitError(`${what}, which is the limit. ${UNPACK_IT}`);

const NARROW_IT = 'Dump one part of the machine, for example one domain with `lspci -s 0001::`, and open that.';

export function tooManyBytes(): InputError {
  return new InputError(`This input holds more than 1 GiB of data, which is the limit. ${NARROW_IT}`);
}

export function tooManyFunctions(): InputError {
  return new LimitError(`This input holds more than 65,536 functions, which is the limit. ${NARROW_IT}`);
}
