/** The "Capabilities:" lines of one function, and what is printed under each. */
import { ConfigSpace, EXTENDED_SIZE, STANDARD_SIZE } from '../../pci/config-space';
import { remembering } from '../../pci/remembering';
import { quoteKey, WritableBlock } from '../../registers/block';
import {
  extendedHeader,
  headerOf,
  layoutOf,
  type CapabilityDefinition,
  type CapabilitySpace,
} from '../../registers/capability';
import { CAPABILITIES, definitionOf } from '../../registers/catalogue';
import { showValue } from '../../registers/decode';
import { sriov } from '../../registers/extended/sr-iov';
import { ownerOf, spaceAt } from '../../registers/function-capabilities';
import { HeaderLayout, status } from '../../registers/headers/common';
import { capabilitiesPointer } from '../../registers/headers/shared';
import { cardbusCapabilitiesPointer } from '../../registers/headers/type2';
import { headerTypeOf } from '../../registers/identity';
import { linkIn } from '../../registers/link';
import { bridgeSubsystemIds } from '../../registers/standard/bridge-subsystem';
import { express } from '../../registers/standard/express';
import { linkCapabilities, linkStatus } from '../../registers/standard/express/link';
import { walkCapabilities } from '../../registers/walk';
import { blockText, scanLines, type BlockText, type FunctionText } from './function-text';
import { readSubsystem } from './header-text';
import { literal } from './phrases';
import { VF_BAR_STATEMENT } from './resource-text';
import { scan, type Statement } from './scanner';

interface Entry {
  offset: number;
  space: CapabilitySpace;
  lines: readonly string[];
  /** How much of the text names the capability. */
  headingLength: number;
  version?: number;
  id?: number;
  definition?: CapabilityDefinition;
  /** The 16 bits after the pointer, which lspci prints for an id that it does not know. */
  word?: number;
  /** lspci stopped here: the offset is a pointer's target, and no capability. */
  fault?: 'looped' | 'broken';
}

const HEADING = /^Capabilities:\s+\[([0-9a-f]{2,3})(?:\s+v(\d{1,2}))?\]\s*/;
const BY_NUMBER =
  /^(?:(?:Extended\s+)?Capability\s+ID\s+(?:0x)?|#)([0-9a-f]{1,4})\b(?:\s+\[([0-9a-f]{4})\])?|^Unknown\s+\((\d{1,5})\)/;
const VITAL_PRODUCT_DATA = 0x03;
const BRIDGE_SUBSYSTEM = 0x0d;

/** Longest first, since one name can start another. */
const HEADINGS = CAPABILITIES.flatMap((definition) => definition.lspci.map((text) => ({ definition, text }))).sort(
  (a, b) => b.text.length - a.text.length,
);
const headingPattern = remembering((text) => new RegExp(`^${literal(text)}`));

function parseEntry(lines: readonly string[]): Entry | undefined {
  const text = lines.slice(0, 3).join('\n');
  const heading = HEADING.exec(text);
  if (!heading) return undefined;
  const offset = parseInt(heading[1]!, 16) & ~3;
  const space = spaceAt(offset);
  const entry: Entry = {
    offset,
    space,
    lines,
    headingLength: heading[0].length,
    version: heading[2] ? Number(heading[2]) & 0xf : undefined,
  };
  const rest = text.slice(heading[0].length);
  const fault = /^<chain\s(looped|broken)>/.exec(rest);
  if (fault) return { ...entry, fault: fault[1] as Entry['fault'] };
  const numbered = BY_NUMBER.exec(rest);
  if (numbered) {
    const id =
      (numbered[3] ? Number(numbered[3]) : parseInt(numbered[1]!, 16)) & (space === 'standard' ? 0xff : 0xffff);
    const word = numbered[2] ? parseInt(numbered[2], 16) : undefined;
    return {
      ...entry,
      id,
      word,
      definition: definitionOf(space, id),
      headingLength: entry.headingLength + numbered[0].length,
    };
  }
  for (const { definition, text: name } of HEADINGS) {
    const named = definition.space === space && rest[0] === name[0] && headingPattern(name).exec(rest);
    if (named) return { ...entry, id: definition.id, definition, headingLength: entry.headingLength + named[0].length };
  }
  return entry;
}

/** `groups` holds each "Capabilities:" line with the lines under it. */
export function readCapabilityText(fn: FunctionText, groups: readonly (readonly string[])[]): void {
  const header = new WritableBlock(fn.config);
  const pointer = (headerTypeOf(fn) === HeaderLayout.cardbus ? cardbusCapabilitiesPointer : capabilitiesPointer)
    .pointer;
  const dumped = fn.config.isKnown() ? fn.config.size : 0;
  const entries: Entry[] = [];
  for (const lines of groups) {
    const entry = parseEntry(lines);
    if (entry) entries.push(entry);
    else if (/<(?:access\sdenied|available\sonly\sto\sroot)>/.test(lines[0]!)) fn.facts.accessDenied = true;
    if (!entry) fn.unread.push(...lines.slice(fn.facts.accessDenied ? 1 : 0));
  }
  if (groups.length > 0) header.learn(status.capabilitiesList, 1);
  if (fn.facts.accessDenied) header.hint(pointer, 0x10);

  const certainty = (certain: boolean) => (certain ? undefined : 0n);
  if (entries[0]?.space === 'standard') header.learn(pointer, entries[0].offset >> 2, certainty(fn.isWhole));
  let expressBlock: WritableBlock | undefined;
  entries.forEach((entry, index) => {
    const block = new WritableBlock(
      fn.config,
      entry.offset,
      entry.space === 'standard' ? STANDARD_SIZE : EXTENDED_SIZE,
    );
    if (entry.fault) return entry.fault === 'broken' ? block.learn(headerOf('standard').id, 0xff) : undefined;
    const next = entries[index + 1];
    const isWhole = fn.isWhole && (next !== undefined || fn.hasEnd);
    const fields = headerOf(entry.space);
    // lspci also stops, without a word, where the last extended capability points at a header of zeros.
    const endsExtended = entry.space === 'extended' && !next;
    block.learn(fields.next, next?.space === entry.space ? next.offset >> 2 : 0, certainty(isWhole && !endsExtended));
    if (isWhole && !next && dumped < EXTENDED_SIZE && endsExtended) fn.facts.listsAllCapabilities = true;
    learnId(block, entry, entries);
    if (entry.definition === express) expressBlock ??= block;
    if (entry.space === 'standard' && entry.id === VITAL_PRODUCT_DATA) return readProductData(fn, entry);
    // Bytes win, so text that they cover has nothing to add.
    if (dumped >= block.end && !(entry.space === 'standard' && entry.id === BRIDGE_SUBSYSTEM)) return;
    readBody({ ...fn, isWhole }, entry, block, expressBlock);
  });

  const walked = entries.length > 0 ? walkCapabilities(fn.config).capabilities : [];
  const reached = new Set(walked.map(({ offset }) => offset));
  const unreached = entries.filter(({ offset, fault }) => !fault && !reached.has(offset) && offset >= dumped);
  if (unreached.length > 0)
    fn.facts.capabilities = unreached.map(({ offset, id }) => (id === undefined ? { offset } : { offset, id }));
}

function learnId(block: WritableBlock, entry: Entry, entries: readonly Entry[]): void {
  const { space, version, word } = entry;
  // lspci gives ids 2 and 9 one name. A device uses 9 if it also has the multi-function form, id 8.
  if (space === 'extended' && entry.id === 2 && entries.some((other) => other.space === 'extended' && other.id === 8))
    entry.id = 9;
  if (entry.id !== undefined) block.learn(headerOf(space).id, entry.id);
  if (version !== undefined && space === 'extended') block.learn(extendedHeader.version, version);
  if (word !== undefined)
    for (const byte of [0, 1]) block.config.fill(block.offset + 2 + byte, word >> (8 * byte), 0xff, 0xff);
}

const UNREADABLE: Statement<BlockText> = { initials: '<', pattern: /<unreadable>/y, read: () => undefined };
const BRIDGE_SUBSYSTEM_NAME: Statement<BlockText> = {
  pattern: /[^:\s].*(?:\n.*)?/y,
  read: ([text], { fn, block }) => readSubsystem(fn, text, block, bridgeSubsystemIds),
};

function readBody(fn: FunctionText, entry: Entry, block: WritableBlock, expressBlock: WritableBlock | undefined): void {
  const { definition, lines, headingLength } = entry;
  if (!definition) return void fn.unread.push(...lines.slice(entry.id === undefined ? 0 : 1));
  const owner = ownerOf(fn, expressBlock);
  const statements = [UNREADABLE];
  if (definition === sriov) statements.push(VF_BAR_STATEMENT);
  if (entry.space === 'standard' && entry.id === BRIDGE_SUBSYSTEM) statements.push(BRIDGE_SUBSYSTEM_NAME);
  const tables = () => layoutOf(definition, block, owner).concat(definition.alsoPrinted ?? []);
  const { seen, unread } = scanLines(lines, blockText(fn, block, tables), statements, headingLength);
  definition.conclude?.({
    block,
    owner,
    text: lines.join('\n'),
    saw: (field) => seen.has(field),
    imply(field, value) {
      const isCertain = fn.isWhole && unread.length === 0;
      block.learn(field, value, isCertain ? undefined : 0n);
      if (!isCertain && block.readWide(field) === undefined)
        (fn.facts.quoted ??= {})[quoteKey(field, block)] ??= showValue(field, BigInt(value));
    },
  });
}

/** Product data is read through two registers, so its text is all that there is of it. */
function readProductData(fn: FunctionText, { lines }: Entry): void {
  const data: string[] = [];
  for (const line of lines.slice(1)) {
    const startsItem =
      /^(?:\[.{1,8}\] |Product Name:|Read(?:-only|\/write) fields:|End$|Not readable|No end tag|Unknown (?:small|large))/.test(
        line,
      );
    if (startsItem || data.length === 0) data.push(line);
    else data.push(`${data.pop()} ${line}`);
  }
  if (data.length > 0) fn.facts.vitalProductData = data;
}

/** `lspci -vv | grep Lnk` is how people report a link. Without the capability's offset its bits have no place. */
export function readLooseLinkLines(fn: FunctionText): void {
  const isLinkLine = (line: string) => /^Lnk(?:Cap|Sta):/.test(line);
  const block = new WritableBlock(ConfigSpace.unknown());
  scan(fn.unread.filter(isLinkLine).join('\n'), {
    block,
    tables: () => [linkCapabilities, linkStatus],
    release: fn.release,
    quote: () => undefined,
  });
  const link = linkIn(block);
  if (!link) return;
  fn.facts.link = Object.fromEntries(Object.entries(link).filter(([, value]) => value !== undefined));
  fn.unread = fn.unread.filter((line) => !isLinkLine(line));
}
