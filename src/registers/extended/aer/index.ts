import type { Block } from '../../block';
import type { CapabilityDefinition, Owner, ReadText } from '../../capability';
import { PortType } from '../../standard/express';
import { field, flag, indices, memoized, register, scalar } from '../../table';
import { hexDigits, requesterId } from '../../units';
import { correctableMask, correctableStatus, MISLABELLED_MASK, uncorrectableMask, uncorrectableSeverity, uncorrectableStatus } from './errors';
import { errorSource, rootErrorCommand, rootErrorStatus } from './root';
import { describeTlpHeader, type LoggedHeader } from './tlp-header';

export const aerControl = register(
  'Advanced Error Capabilities and Control',
  { offset: 0x18, width: 32, lspci: 'AERCap' },
  {
    firstError: field('First Error Pointer', [4, 0], 'The status bit of the uncorrectable error that came first.', { access: 'ROS', printed: 'hex', lspci: 'First Error Pointer:' }),
    generationCapable: flag('ECRC Generation Capable', 5, 'Can add end-to-end checksums.', { lspci: ['ECRCGenCap', 'GenCap'] }),
    generationEnable: flag('ECRC Generation Enable', 6, 'Adds them.', { access: 'RWS', lspci: ['ECRCGenEn', 'CGenEn'] }),
    checkCapable: flag('ECRC Check Capable', 7, 'Can check end-to-end checksums.', { lspci: ['ECRCChkCap', 'ChkCap'] }),
    checkEnable: flag('ECRC Check Enable', 8, 'Checks them.', { access: 'RWS', lspci: ['ECRCChkEn', 'ChkEn'] }),
    multipleCapable: flag('Multiple Header Recording Capable', 9, 'Can queue the headers of several errors.', { lspci: 'MultHdrRecCap' }),
    multipleEnable: flag('Multiple Header Recording Enable', 10, 'Queues them.', { access: 'RWS', lspci: 'MultHdrRecEn' }),
    prefixLogged: flag('TLP Prefix Log Present', 11, 'The prefix log belongs to the first error.', { access: 'ROS', lspci: 'TLPPfxPres' }),
    logsTimeouts: flag('Completion Timeout Prefix/Header Log Capable', 12, 'Logs the request that timed out.', { access: 'HwInit', lspci: 'HdrLogCap' }),
    logSize: field('Header Log Size', [17, 13], 'How many dwords the log holds, if it supports flit mode.', { access: 'HwInit' }),
    loggedInFlitMode: flag('Logged TLP was Flit Mode', 18, 'The logged header has the flit-mode format.', { access: 'ROS' }),
    loggedSize: field('Logged TLP Size', [23, 19], 'How many dwords were logged, in flit mode.', { access: 'ROS' }),
  },
);

const HEADER_DWORDS = 4;
const PREFIX_DWORDS = 4;
const MOST_FLIT_DWORDS = 14;

const headerLog = indices(HEADER_DWORDS).map((index) =>
  scalar(
    `Header Log ${index + 1}`,
    { offset: 0x1c + 4 * index, width: 32, access: 'ROS', under: 'HeaderLog', lspci: '{}', printed: hexDigits(8) },
    'Part of the header of the packet that caused the first error.',
  ),
);

const prefixLog = memoized((index) =>
  scalar(`TLP Prefix Log ${index + 1}`, { offset: 0x38 + 4 * index, width: 32, access: 'ROS', repeated: true }, 'A prefix of that packet, or in flit mode more of its header.'),
);

function prefixLogLength(block: Block): number {
  if (block.isSet(aerControl.loggedInFlitMode)) return Math.min(block.likely(aerControl.loggedSize), MOST_FLIT_DWORDS) - HEADER_DWORDS;
  return block.isSet(aerControl.prefixLogged) ? PREFIX_DWORDS : 0;
}

const mayCollectErrors = ({ portType }: Owner) => portType === undefined || portType === PortType.rootPort || portType === PortType.eventCollector;

function explainLog(block: Block): string[] {
  const pointer = block.read(aerControl.firstError);
  const first = uncorrectableStatus.register.fields.find(({ ranges }) => ranges[0]![1] === pointer);
  const isPending = first ? block.isSet(first) : pointer === undefined ? undefined : false;
  const sentences = first && isPending ? [`The first uncorrectable error was ${first.name}.`] : [];

  const dwords = headerLog.map(({ value }) => block.read(value));
  // All ones stand for a header that was lost, or for a device that no longer answers.
  if (dwords.includes(undefined) || [0, 0xffffffff].some((blank) => dwords.every((dword) => dword === blank))) return sentences;
  const isFlit = block.isSet(aerControl.loggedInFlitMode);
  sentences.push(`Logged packet${isFlit ? ' (flit mode)' : ''}: ${describeTlpHeader(dwords as unknown as LoggedHeader, isFlit === true)}.`);
  if (isFlit === undefined) sentences.push('This reading assumes non-flit mode; the input does not say which mode the packet was logged in.');
  if (isPending === false) sentences.push('No pending error goes with this header, so it may be left over from one that was cleared.');
  return sentences;
}

function explainSources(block: Block): string[] {
  return (['correctable', 'uncorrectable'] as const).flatMap((kind) => {
    const source = block.readWide(errorSource[kind]);
    return block.isSet(rootErrorStatus[kind]) && source !== undefined ? [`The first ${kind} error message came from ${requesterId(source)}.`] : [];
  });
}

function readMislabelledMask({ block, text }: ReadText): void {
  const words = (text.includes('ACSVoil') && MISLABELLED_MASK.exec(text)?.[0].split(/\s+/)) || [];
  for (const error of correctableMask.register.fields) {
    const word = words.find((each) => error.spellings.some((spelling) => spelling.text === each.slice(0, -1)));
    if (word) block.learn(error, Number(word.endsWith('+')));
  }
}

export const aer: CapabilityDefinition = {
  space: 'extended',
  id: 0x01,
  name: 'Advanced Error Reporting',
  short: 'AER',
  lspci: ['Advanced Error Reporting'],
  layout: (block, owner) => [
    uncorrectableStatus,
    uncorrectableMask,
    uncorrectableSeverity,
    correctableStatus,
    correctableMask,
    aerControl,
    ...headerLog,
    ...(mayCollectErrors(owner) ? [rootErrorCommand, rootErrorStatus, errorSource] : []),
    ...indices(prefixLogLength(block)).map((index) => prefixLog(index)),
  ],
  conclude: readMislabelledMask,
  explain: (block, owner) => [...explainLog(block), ...(mayCollectErrors(owner) ? explainSources(block) : [])],
};
