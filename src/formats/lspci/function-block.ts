/** Turns the heading, text and bytes of one function into its configuration space and facts. */
import { HEADER_SIZE, type ConfigSpace } from '../../pci/config-space';
import { copyOfFacts, type Facts } from '../../pci/machine';
import type { NameTable } from '../../pci/name-table';
import { WritableBlock } from '../../registers/block';
import { headerDefinition } from '../../registers/headers';
import { classCode, deviceId, HeaderLayout, headerType, revisionId } from '../../registers/headers/common';
import { CARDBUS_BRIDGE_CLASS, classOf, headerTypeOf, isBridge } from '../../registers/identity';
import { releaseOf, type FunctionText } from './function-text';
import { readHeaderText } from './header-text';
import type { Description } from './heading';
import { inCurrentSpelling } from './pciutils-2';

/** How people mark what they left out. */
export const OMISSION = /^[[<(]*\s*(?:\.{3,}|…|snip)/im;

/** It brings in every register table, which a hex dump or a log is read without. */
let capabilityText: typeof import('./capability-text') | undefined;

/** Such a line must wait for `loadCapabilityText`. */
export const needsCapabilityText = (line: string): boolean =>
  !capabilityText && /Capabilities:|LnkCap:|LnkSta:|Link: |<access/.test(line);

export async function loadCapabilityText(): Promise<void> {
  capabilityText = await import('./capability-text');
}

export interface FunctionBlock {
  description: Description | undefined;
  /** Trimmed, and without blank lines. */
  lines: readonly string[];
  config: ConfigSpace;
  /** Hex rows or another function follow its text. */
  isFollowed: boolean;
  /** Lines are missing before the first. */
  isAbridged?: boolean;
}

export function readFunctionBlock(
  { description, lines, config, isFollowed, isAbridged }: FunctionBlock,
  names: NameTable,
): Facts {
  const text = lines.join('\n');
  const facts = copyOfFacts(description?.facts);
  const isWhole = /^(?:Control: I\/O|Flags: .*devsel)/m.test(text) && !isAbridged && !OMISSION.test(text);
  let release: number | undefined;
  const fn: FunctionText = {
    config,
    facts,
    names,
    isWhole,
    hasEnd: isFollowed || /^Kernel /m.test(text),
    release: () => (release ??= releaseOf(text)),
    nextBarIndex: 0,
    unread: [],
  };
  const hasHeader = config.isKnown(0, HEADER_SIZE);
  if (description && !hasHeader) learnDescription(new WritableBlock(config), description, isWhole);
  if (lines.length === 0) return facts;
  if (!hasHeader) learnHeaderType(fn, text);

  const headerLines: string[] = [];
  const capabilities: string[][] = [];
  let group = headerLines;
  for (let at = 0; at < lines.length; at++) {
    const line = inCurrentSpelling(lines[at]!);
    const kernel = line[0] === 'K' && /^Kernel (driver in use|modules): *(.*)/.exec(line);
    if (kernel) {
      facts[kernel[1] === 'modules' ? 'modules' : 'driver'] = kernel[2];
      group = fn.unread;
    } else if (group === fn.unread && facts.modules?.endsWith(',')) facts.modules += ` ${line}`;
    else if (line.startsWith('Capabilities:')) capabilities.push((group = [line]));
    else group.push(line);
  }
  readHeaderText(fn, headerLines, fn.hasEnd || capabilities.length > 0);
  if (capabilities.length > 0 || facts.accessDenied) capabilityText!.readCapabilityText(fn, capabilities);
  if (description?.candidates) hintDeviceId(fn, description.candidates);
  if (fn.unread.length > 0) capabilityText?.readLooseLinkLines(fn);
  if (fn.unread.length > 0) facts.unreadLines = fn.unread;
  return facts;
}

function learnDescription(
  header: WritableBlock,
  { classId, revision, programmingInterface, isCutShort }: Description,
  isVerbose: boolean,
): void {
  if (classId !== undefined) {
    header.learn(classCode.base, classId >> 8);
    header.learn(classCode.subclass, classId & 0xff);
  }
  // lspci leaves both out when they are zero, and the interface always without -v.
  if (revision !== undefined || !isCutShort) header.learn(revisionId.value, revision ?? 0);
  if (programmingInterface !== undefined || (isVerbose && !isCutShort))
    header.learn(classCode.programmingInterface, programmingInterface ?? 0);
}

/** Of several ids with one name, the one that the subsystem repeats is the likeliest. */
function hintDeviceId(fn: FunctionText, candidates: readonly number[]): void {
  const header = new WritableBlock(fn.config);
  const subsystem = headerDefinition(headerTypeOf(fn) ?? 0).subsystemIds;
  const repeated = subsystem && header.read(subsystem.device);
  header.hint(deviceId.value, candidates.find((id) => id === repeated) ?? candidates[0]!);
}

function learnHeaderType(fn: FunctionText, text: string): void {
  const header = new WritableBlock(fn.config);
  const odd = /^!!! .*header type ([0-9a-f]{2})/m.exec(text)?.[1];
  if (odd) header.learn(headerType.layout, parseInt(odd, 16) & 0x7f);
  else if (/^Bus: primary=/m.test(text)) {
    const isCardbus = classOf(fn) === CARDBUS_BRIDGE_CLASS || /^(?:Memory|I\/O) window \d/m.test(text);
    header.learn(headerType.layout, isCardbus ? HeaderLayout.cardbus : HeaderLayout.bridge);
  } else if (fn.isWhole && !isBridge(fn)) header.learn(headerType.layout, HeaderLayout.endpoint);
}
