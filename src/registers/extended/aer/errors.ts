/** The errors that AER tells apart. Each has the same bit in its status, mask and severity registers. */
import { flag, register, type FieldOptions, type RegisterOptions, type Table } from '../../table';

type ErrorKind = readonly [name: string, bit: number, lspci: FieldOptions['lspci'], meaning: string];

const UNCORRECTABLE = {
  dataLinkProtocol: ['Data Link Protocol Error', 4, 'DLP', 'An acknowledgement named a packet that was not outstanding.'],
  surpriseDown: ['Surprise Down Error', 5, 'SDES', 'The link went down without warning.'],
  poisoned: ['Poisoned TLP Received', 12, 'TLP', 'A packet arrived with its data marked as bad.'],
  flowControl: ['Flow Control Protocol Error', 13, 'FCP', 'The other end broke the rules for credits.'],
  completionTimeout: ['Completion Timeout', 14, 'CmpltTO', 'A request of its own got no answer in time.'],
  completerAbort: ['Completer Abort', 15, 'CmpltAbrt', 'It gave up on a request that was meant for it.'],
  unexpectedCompletion: ['Unexpected Completion', 16, 'UnxCmplt', 'An answer matched no request.'],
  receiverOverflow: ['Receiver Overflow', 17, 'RxOF', 'More arrived than it had given credits for.'],
  malformed: ['Malformed TLP', 18, 'MalfTLP', 'A packet broke the format, often by exceeding the payload size.'],
  ecrc: ['ECRC Error', 19, 'ECRC', 'A packet failed its end-to-end checksum.'],
  unsupportedRequest: ['Unsupported Request Error', 20, 'UnsupReq', 'A request had a type or address that it does not serve.'],
  acsViolation: ['ACS Violation', 21, ['ACSViol', 'ACSVoil'], 'Access control refused a request.'],
  internal: ['Uncorrectable Internal Error', 22, 'UncorrIntErr', 'A fault inside the device that it could not mend.'],
  multicastBlocked: ['MC Blocked TLP', 23, 'BlockedTLP', 'A multicast packet was for a blocked group.'],
  atomicBlocked: ['AtomicOp Egress Blocked', 24, 'AtomicOpBlocked', 'An atomic request was not let out of this port.'],
  prefixBlocked: ['TLP Prefix Blocked Error', 25, 'TLPBlockedErr', 'A packet with a prefix was not let out of this port.'],
  poisonedBlocked: ['Poisoned TLP Egress Blocked', 26, 'PoisonTLPBlocked', 'A packet with bad data was not let out of this port.'],
  deferrableBlocked: ['DMWr Request Egress Blocked', 27, 'DMWrReqBlocked', 'A deferrable write was not let out of this port.'],
  ideCheck: ['IDE Check Failed', 28, 'IDECheck', 'An encrypted packet failed its integrity check.'],
  ideMisrouted: ['Misrouted IDE TLP', 29, 'MisIDETLP', 'An encrypted packet came to the wrong port.'],
  pcrc: ['PCRC Check Failed', 30, 'PCRC_CHECK', 'Decrypted data failed its checksum.'],
  translationBlocked: ['TLP Translation Egress Blocked', 31, 'TLPXlatBlocked', 'A packet could not be converted between flit and non-flit form.'],
} satisfies Record<string, ErrorKind>;

const CORRECTABLE = {
  receiver: ['Receiver Error', 0, 'RxErr', 'The physical layer received a bad symbol or frame.'],
  badTlp: ['Bad TLP', 6, 'BadTLP', 'A packet had a bad checksum or sequence number, and was sent again.'],
  badDllp: ['Bad DLLP', 7, 'BadDLLP', 'A link management packet had a bad checksum.'],
  replayRollover: ['REPLAY_NUM Rollover', 8, 'Rollover', 'So many resends failed in a row that the link retrained.'],
  replayTimeout: ['Replay Timer Timeout', 12, 'Timeout', 'No acknowledgement came in time, so packets were sent again.'],
  advisory: ['Advisory Non-Fatal Error', 13, ['AdvNonFatalErr', 'NonFatalErr'], 'A non-fatal error was reported as correctable, as probing for devices often causes.'],
  internal: ['Corrected Internal Error', 14, 'CorrIntErr', 'A fault inside the device that it mended itself.'],
  logOverflow: ['Header Log Overflow', 15, 'HeaderOF', 'An error came while there was no room to log its header.'],
} satisfies Record<string, ErrorKind>;

function errorRegister<Key extends string>(
  name: string,
  options: Omit<RegisterOptions, 'width'>,
  kinds: Record<Key, ErrorKind>,
  { preface = '', setAtReset = [] }: { preface?: string; setAtReset?: readonly NoInfer<Key>[] } = {},
): Table<Key> {
  const flags = Object.entries<ErrorKind>(kinds).map(([key, [error, bit, lspci, meaning]]) => [key, flag(error, bit, preface + meaning, { lspci, reset: Number(setAtReset.includes(key as Key)) })]);
  return register(name, { ...options, width: 32 }, Object.fromEntries(flags) as Record<Key, ReturnType<typeof flag>>);
}

/** The releases that write "ACSVoil" label the mask "CESta" too, right after the status. */
export const MISLABELLED_MASK = /(?<=NonFatalErr[+-]\s{1,20})CESta:(?:\s+\w+[+-]){6}/;

const MASKED = 'If set, not reported: ';

export const uncorrectableStatus = errorRegister('Uncorrectable Error Status', { offset: 0x04, access: 'RW1CS', lspci: 'UESta' }, UNCORRECTABLE);
export const uncorrectableMask = errorRegister('Uncorrectable Error Mask', { offset: 0x08, access: 'RWS', lspci: 'UEMsk' }, UNCORRECTABLE, {
  preface: MASKED,
  setAtReset: ['internal', 'poisonedBlocked'],
});
export const uncorrectableSeverity = errorRegister('Uncorrectable Error Severity', { offset: 0x0c, access: 'RWS', lspci: 'UESvrt' }, UNCORRECTABLE, {
  preface: 'If set, fatal: ',
  setAtReset: ['dataLinkProtocol', 'surpriseDown', 'flowControl', 'receiverOverflow', 'malformed', 'internal', 'ideCheck'],
});
export const correctableStatus = errorRegister('Correctable Error Status', { offset: 0x10, access: 'RW1CS', lspci: 'CESta' }, CORRECTABLE);
export const correctableMask = errorRegister('Correctable Error Mask', { offset: 0x14, access: 'RWS', lspci: 'CEMsk', filler: [MISLABELLED_MASK] }, CORRECTABLE, {
  preface: MASKED,
  setAtReset: ['advisory', 'internal', 'logOverflow'],
});
