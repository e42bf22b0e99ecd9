/** Root port programmed I/O (RP PIO): what a root port does when a request of the processor's fails. */
import type { Block } from '../block';
import { flag, indices, memoized, register, scalar, type Table, type Access } from '../table';
import { describeTlpHeader } from './aer/tlp-header';

const REQUESTS = [
  ['Cfg', 'a configuration'],
  ['I/O', 'an I/O'],
  ['Mem', 'a memory'],
] as const;
const FAILURES = [
  ['UR Cpl', 'is answered as unsupported'],
  ['CA Cpl', 'is aborted by its target'],
  ['CTO', 'times out'],
] as const;

const ERRORS = REQUESTS.flatMap(([request, kind], byte) => FAILURES.map(([failure, outcome], bit) => ({ name: `${request} ${failure}`, bit: 8 * byte + bit, event: `${kind} request ${outcome}` })));

/** The pointer rests on bit 31, which no error uses. */
export const NO_PIO_ERROR = 0x1f;
export const pioErrorName = (bit: number) => (bit === NO_PIO_ERROR ? 'none' : ERRORS.find((error) => error.bit === bit)?.name);

function errorRegister(name: string, offset: number, access: Access, effect: string, reset?: number) {
  const flags = ERRORS.map((error) => [error.name, flag(error.name, error.bit, `${effect} when ${error.event}.`, { reset })] as const);
  return register(`RP PIO ${name}`, { offset, width: 32, access }, Object.fromEntries(flags));
}

const errorRegisters = memoized(() => [
  errorRegister('Status', 0x0c, 'RW1CS', 'Set'),
  errorRegister('Mask', 0x10, 'RWS', 'Nothing is logged or signalled', 1),
  errorRegister('Severity', 0x14, 'RWS', 'The error counts as uncorrectable'),
  errorRegister('SysError', 0x18, 'RWS', 'A system error is raised'),
  errorRegister('Exception', 0x1c, 'RWS', 'The processor takes an exception'),
]);

const HEADER_DWORDS = 4;
const MAX_LOG_DWORDS = 19;

const logRegister = memoized((index: number) => {
  const options = { offset: 0x20 + 4 * index, width: 32, access: 'ROS', repeated: true } as const;
  if (index < HEADER_DWORDS) return scalar(`RP PIO Header Log ${index + 1}`, options, 'One dword of the header of the request that failed first.');
  if (index === HEADER_DWORDS) return scalar('RP PIO ImpSpec Log', options, 'What the vendor chose to record, such as the request’s source.');
  return scalar(`RP PIO TLP Prefix Log ${index - HEADER_DWORDS}`, options, 'One of that request’s prefixes, or in flit mode more of its header.');
});

export function pioRegisters(logDwords: number): readonly Table[] {
  // Some root ports report a size of zero, although the header log is mandatory.
  const count = Math.min(Math.max(logDwords, HEADER_DWORDS), MAX_LOG_DWORDS);
  return [...errorRegisters(), ...indices(count).map((index) => logRegister(index))];
}

/** The logs hold something only while the error that the pointer names is still pending. */
export function explainPioLog(block: Block, firstError: number | undefined): string[] {
  const status = errorRegisters()[0]!.register.fields.find(({ ranges }) => ranges[0]![1] === firstError);
  if (!status || !block.isSet(status)) return [];
  const [first, second, third, fourth] = indices(HEADER_DWORDS).map((index) => block.read(logRegister(index).value));
  const sentence = `The first request to fail logged ${status.name}.`;
  if (first === undefined || second === undefined || third === undefined || fourth === undefined) return [sentence];
  return [sentence, `Its header, read as non-flit mode: ${describeTlpHeader([first, second, third, fourth], false)}.`];
}
