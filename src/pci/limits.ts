import { InputError } from './problems';

/** docs/inputs.md documents these. */
export const MAX_INPUT_BYTES = 2 ** 30;
export const MAX_FUNCTIONS = 65_536;
export const MAX_LINE_LENGTH = 2 ** 20;
/** Text in a row that holds no PCI data. */
export const MAX_FOREIGN_TEXT = 32 * 2 ** 20;
/** A saved file, or a link once unpacked, is parsed as one string. */
export const MAX_DOCUMENT_BYTES = 256 * 2 ** 20;

const NARROW_IT = 'Dump one part of the machine, for example one domain with `lspci -s 0001::`, and open that.';

export function tooManyBytes(): InputError {
  return new InputError(`This input holds more than 1 GiB of data, which is the limit. ${NARROW_IT}`);
}

export function tooManyFunctions(): InputError {
  return new InputError(`This input holds more than 65,536 functions, which is the limit. ${NARROW_IT}`);
}
