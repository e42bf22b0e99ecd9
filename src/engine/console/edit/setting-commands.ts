import { Emulator } from '../../../emulator/emulator';
import { sliceVfBars } from '../../../emulator/sr-iov';
import { FIRST_VF_BAR_INDEX, ROM_INDEX, type PciFunction } from '../../../pci/machine';
import { counted, formatSize } from '../../../pci/numbers';
import { InputError } from '../../../pci/problems';
import { barTitle } from '../../../registers/bars';
import { classCode, deviceId, vendorId } from '../../../registers/headers/common';
import { replaceBars, resizeBar } from '../../edits/bars';
import { edit } from '../../edits/draft';
import { HINT_NAMES, setHints, type HintName } from '../../edits/reserve';
import { functionsOn, holderOf, titleOf } from '../../edits/slots';
import { setVfCount } from '../../edits/virtual-functions';
import { quoted } from '../arguments';
import type { ConsoleCommand } from '../command';
import { byteCount, noMore, oneOf } from '../platform/words';
import { expanderCommand } from './expander-command';
import { finishEdit, startEdit } from './outcome';
import { completeDevice, deviceNamed, keyAndValue, wholeNumber } from './words';

const MOST_VFS = 0xffff;

/** Plain digits are decimal here, as they are to QEMU. */
const sizeIn = (word: string | undefined) =>
  word && /^(?:\d{1,20}|0x0+)$/.test(word) ? BigInt(word) : byteCount(word);

function barIndexIn(word: string | undefined): number {
  if (word?.toLowerCase() === 'rom') return ROM_INDEX;
  const [, kind, slot] = /^(bar|vfbar)?([0-5])$/i.exec(word ?? '') ?? [];
  if (slot === undefined) throw new InputError('Name a BAR: bar0 to bar5, rom, or vfbar0 to vfbar5.');
  return Number(slot) + (kind?.toLowerCase() === 'vfbar' ? FIRST_VF_BAR_INDEX : 0);
}

const resize: ConsoleCommand = {
  name: 'resize-bar',
  usage: 'resize-bar DEVICE BAR SIZE',
  summary: 'Changes a BAR’s size, through Resizable BAR where it has that.',
  help: '  resize-bar 01:00.0 bar1 16G\n  resize-bar 02:00.0 vfbar0 1M',
  complete: completeDevice,
  async run([word, barWord, sizeWord, ...rest], context) {
    noMore(rest);
    const view = startEdit(context);
    const node = deviceNamed(view, word);
    const [index, size] = [barIndexIn(barWord), sizeIn(sizeWord)];
    const isResizable = resizeBar(node.fn, index, size);
    if (index >= FIRST_VF_BAR_INDEX)
      sliceVfBars({ emulator: new Emulator(view.open.machine), fn: node.fn, siblings: functionsOn(holderOf(node)) });
    context.print(
      `${barTitle(index)} of ${titleOf(node)} is ${formatSize(size)}${isResizable ? ', set through Resizable BAR' : ''}.`,
    );
    if (!isResizable) context.note('No Resizable BAR entry is known for it, so this stands for other hardware.');
    await finishEdit(context, view.open);
  },
};

const setVfs: ConsoleCommand = {
  name: 'set-vfs',
  usage: 'set-vfs DEVICE COUNT [total=N]',
  summary: 'Sets how many virtual functions are enabled.',
  help: 'Firmware reserves space for TotalVFs, however many are enabled. total=N changes that, as a card’s own setting would.',
  complete: completeDevice,
  async run([word, countWord, totalWord, ...rest], context) {
    noMore(rest);
    const view = startEdit(context);
    const node = deviceNamed(view, word);
    const count = wholeNumber(countWord, MOST_VFS, 'the count');
    const total =
      totalWord === undefined ? undefined : wholeNumber(totalWord.replace(/^total=/, ''), MOST_VFS, 'total=N');
    const renumbered = setVfCount(view.open, node, count, total);
    context.print(`${titleOf(node)} has ${counted(count, 'virtual function')}.`);
    await finishEdit(context, view.open, renumbered);
  },
};

function hintIn(word: string): [HintName, bigint | undefined] {
  const [key, value] = keyAndValue(word);
  const name = oneOf(key, HINT_NAMES);
  if (value === 'none') return [name, undefined];
  return [name, name === 'bus-reserve' ? BigInt(wholeNumber(value, 255, name)) : sizeIn(value)];
}

const reserve: ConsoleCommand = {
  name: 'reserve',
  usage: 'reserve BRIDGE HINT=AMOUNT…',
  summary: 'Sets the room that a QEMU bridge asks firmware to leave for hot-plug.',
  help: `HINT is one of ${HINT_NAMES.join(', ')}. An AMOUNT of none takes it away.\n  reserve rp3 bus-reserve=1 mem-reserve=64M`,
  complete: (words, open) => (words.length > 1 ? HINT_NAMES.map((name) => `${name}=`) : completeDevice(words, open)),
  async run([word, ...rest], context) {
    const view = startEdit(context);
    const node = deviceNamed(view, word);
    if (rest.length === 0) throw new InputError('Give a hint, such as bus-reserve=1 or mem-reserve=64M.');
    setHints(node.fn, new Map(rest.flatMap((each) => each.split(',')).map(hintIn)));
    context.print(`${titleOf(node)} has ${rest.join(' ')}.`);
    await finishEdit(context, view.open);
  },
};

function barIn([key, value]: [string, string]) {
  const index = barIndexIn(key);
  if (index === ROM_INDEX) return { index, kind: 'rom' as const, prefetchable: false, size: sizeIn(value) };
  const [shapeWord, size, ...more] = value.split(':');
  noMore(more);
  const shape = oneOf(shapeWord, ['io', 'mem32', 'mem64', 'pref32', 'pref64']);
  const kind = shape === 'pref32' ? 'mem32' : shape === 'pref64' ? 'mem64' : shape;
  return { index, kind, prefetchable: kind !== shape, size: sizeIn(size) };
}

const IDENTITY = {
  ids: {
    pattern: /^(?!ffff)([0-9a-f]{4}):([0-9a-f]{4})$/i,
    fields: [vendorId.value, deviceId.value],
    example: '10de:2330',
  },
  class: { pattern: /^([0-9a-f]{2})([0-9a-f]{2})$/i, fields: [classCode.base, classCode.subclass], example: '0302' },
};

function setIdentity(fn: PciFunction, key: keyof typeof IDENTITY, value: string): void {
  const { pattern, fields, example } = IDENTITY[key];
  const digits = pattern.exec(value)?.slice(1);
  if (!digits) throw new InputError(`${quoted(value)} does not fit \`${key}\`. Write it as ${key}=${example}.`);
  const header = edit(fn);
  fields.forEach((field, at) => header.set(field, parseInt(digits[at]!, 16)));
  if (key === 'ids')
    for (const fact of ['vendorId', 'deviceId', 'vendorName', 'deviceName']) Reflect.deleteProperty(fn.facts, fact);
}

const setBars: ConsoleCommand = {
  name: 'set-bars',
  usage: 'set-bars DEVICE barN=KIND:SIZE… [rom=SIZE] [ids=VENDOR:DEVICE] [class=CLASS]',
  summary: 'Gives a placeholder its BARs.',
  help: 'KIND is io, mem32, mem64, pref32 or pref64. The inspector’s Edit section writes this line from a host’s lspci -v.\n  set-bars gpu bar0=mem32:16M bar1=pref64:32G ids=10de:2330 class=0302',
  complete: completeDevice,
  async run([word, ...rest], context) {
    const view = startEdit(context);
    const node = deviceNamed(view, word);
    if (!node.fn.facts.isPlaceholder)
      throw new InputError(
        `${titleOf(node)} is not a placeholder, so its BARs are known. Change one with \`resize-bar\`.`,
      );
    const pairs = rest.map(keyAndValue);
    const bars = pairs.filter(([key]) => !Object.hasOwn(IDENTITY, key)).map(barIn);
    if (bars.length === 0) throw new InputError('Give its BARs, such as bar0=mem32:16M bar1=pref64:32G.');
    replaceBars(node.fn, bars);
    for (const [key, value] of pairs) if (key === 'ids' || key === 'class') setIdentity(node.fn, key, value);
    context.print(`${titleOf(node)} has ${counted(bars.length, 'BAR')}.`);
    await finishEdit(context, view.open);
  },
};

export const settingCommands = [resize, setVfs, reserve, setBars, expanderCommand];
