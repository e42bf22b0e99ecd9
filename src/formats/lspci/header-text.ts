/** The lines between a function's heading and its first capability. */
import type { Facts } from '../../pci/machine';
import { WritableBlock } from '../../registers/block';
import { headerDefinition } from '../../registers/headers';
import { cacheLineSize, command, latencyTimer, selfTest, status } from '../../registers/headers/common';
import { interruptLine, interruptPin, type subsystemIdsAt } from '../../registers/headers/shared';
import { maximumLatency, minimumGrant } from '../../registers/headers/type0';
import { headerTypeOf } from '../../registers/identity';
import type { Field } from '../../registers/table';
import { blockText, scanLines, type BlockText, type FunctionText } from './function-text';
import { parseProduct } from './heading';
import { RESOURCE_STATEMENTS } from './resource-text';
import type { Statement } from './scanner';

/** How each line that lspci indents once can start. */
export const ATTRIBUTE_START =
  '(?:Subsystem|DeviceName|Physical Slot|Device tree node|Control|Status|Flags|Latency|Interrupts?|NUMA node|IOMMU group|Region \\d|Bus|Secondary status|BridgeCtl|Capabilities|Kernel driver in use|Kernel modules):|BIST |!!! |(?:Memory|I/O ports|Expansion ROM) at |\\[(?:virtual|enhanced)\\] [MIE]|(?:I/O|Memory|Prefetchable memory) (?:behind|window)';

/** The rest of the line, and the next line too where a mailer may have wrapped it. */
export const WRAPPED_NAME = `[ \\t]*(.{25,}\\n(?!${ATTRIBUTE_START}|\\w+:).+|.*)`;

const FLAG_WORDS: readonly [string, Field][] = [
  ['bus master', command.busMaster],
  ['VGA palette snoop', command.paletteSnoop],
  ['stepping', command.stepping],
  ['fast Back2Back', command.fastBackToBack],
  ['66MHz', status.fast66],
  ['user-definable features', status.userDefinable],
];

const FLAGS = new RegExp(
  `Flags:\\s+((?:(?:${FLAG_WORDS.map(([words]) => words.replaceAll(' ', '\\s+')).join('|')}),\\s+)*)(fast|medium|slow|\\?\\?)\\s+devsel(?:,\\s+latency\\s+(\\d{1,3}))?`,
  'iy',
);
const SUBSYSTEM = new RegExp(`Subsystem:${WRAPPED_NAME}`, 'y');

export function readSubsystem(
  fn: FunctionText,
  text: string,
  block: WritableBlock,
  table: ReturnType<typeof subsystemIdsAt> | undefined,
): void {
  const { vendorId, deviceId, idsFromNames, vendorName, deviceName } = parseProduct(
    text.replace(/\s+/g, ' ').slice(0, 600),
    fn.names,
  );
  if (deviceName) fn.facts.subsystemName = [vendorName, deviceName].filter(Boolean).join(' ');
  if (table && vendorId !== undefined) block.learn(table.vendor, vendorId, idsFromNames ? 0n : undefined);
  // A subsystem's name is not that of the device with its number, so only a printed number counts.
  if (table && deviceId !== undefined && !(idsFromNames && deviceName)) block.learn(table.device, deviceId);
  if (!deviceName && vendorName && idsFromNames !== undefined) fn.facts.subsystemName = text.replace(/\s+/g, ' ');
}

const definitionOf = (fn: FunctionText) => headerDefinition(headerTypeOf(fn) ?? 0);

function fact(initials: string, pattern: RegExp, read: (facts: Facts, text: string) => void): Statement<BlockText> {
  return { initials, pattern, read: (match, { fn }) => read(fn.facts, match[1]!) };
}

const STATEMENTS: readonly Statement<BlockText>[] = [
  ...RESOURCE_STATEMENTS,
  {
    initials: 'S',
    pattern: SUBSYSTEM,
    read: ([, text], { fn, block }) => readSubsystem(fn, text!, block, definitionOf(fn).subsystemIds),
  },
  // Some releases forget the line end after this one.
  fact('D', /DeviceName:[ \t]*(.*?)(?=[ \t]+Subsystem:|$)/my, (facts, label) => (facts.label = label.trim())),
  fact('P', /Physical\sSlot:[ \t]*(.*)/y, (facts, slot) => (facts.slot = slot)),
  fact('D', /Device\stree\snode:\s*(\S+)/y, (facts, path) => (facts.deviceTreeNode = path)),
  fact('N', /NUMA\snode:?\s+(\d{1,9})/y, (facts, node) => (facts.numaNode = Number(node))),
  fact('I', /IOMMU\sgroup:?\s+(\d{1,9})/y, (facts, group) => (facts.iommuGroup = Number(group))),
  { initials: 'rI', pattern: /(?:routed\sto\s)?IRQ\s+(-?\d{1,10})/y, read: readIrq },
  { initials: 'Ff', pattern: FLAGS, read: readFlags },
  // These repeat what the registers say.
  { initials: '!<', pattern: /!!!\s.*|<access\sdenied\sto\sthe\srest>/y, read: readComplaint },
];

function readIrq(match: RegExpExecArray, { fn, block }: BlockText): void {
  const irq = Number(match[1]);
  if (irq > 0) fn.facts.irq = irq;
  if (irq >= 0 && irq <= 0xff) block.hint(interruptLine.value, irq);
}

function readFlags([, words, timing, latency]: RegExpExecArray, { block }: BlockText): void {
  const printed = words!.toLowerCase().replace(/\s+/g, ' ');
  for (const [word, field] of FLAG_WORDS) block.learn(field, printed.includes(word.toLowerCase()) ? 1 : 0);
  block.learn(status.devsel, ['fast', 'medium', 'slow', '??'].indexOf(timing!));
  if (latency) block.learn(latencyTimer.value, Number(latency) & 0xff);
}

function readComplaint([text]: RegExpExecArray, { fn }: BlockText): void {
  if (text.startsWith('<')) fn.facts.accessDenied = true;
  else if (!/header type/.test(text)) fn.unread.push(text);
}

/** `hasEnd` says that a later line shows that the text was not cut off here. */
export function readHeaderText(fn: FunctionText, lines: readonly string[], hasEnd: boolean): void {
  const block = new WritableBlock(fn.config);
  const definition = definitionOf(fn);
  const { seen, unread } = scanLines(
    lines,
    blockText(fn, block, () => definition.layout(block)),
    STATEMENTS,
  );
  if (seen.size === 0) return;
  const absentMeansZero = (...fields: Field[]) => {
    for (const field of fields) if (!seen.has(field)) block.learn(field, 0);
  };
  if (seen.has(selfTest.code)) absentMeansZero(selfTest.start);
  if (seen.has(selfTest.code) || seen.has(selfTest.start)) block.learn(selfTest.capable, 1);
  if (
    !fn.isWhole ||
    !hasEnd ||
    !seen.has(command.io) ||
    unread.some((at) => /^(?:Interrupt|Latency|BIST)/.test(lines[at]!))
  )
    return;
  absentMeansZero(interruptPin.value, selfTest.capable);
  if (seen.has(latencyTimer.value))
    absentMeansZero(
      cacheLineSize.value,
      ...(definition.barCount === 6 ? [minimumGrant.value, maximumLatency.value] : []),
    );
}
