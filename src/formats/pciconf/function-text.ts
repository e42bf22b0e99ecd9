/** What pciconf says of one function's header. */
import { ConfigSpace } from '../../pci/config-space';
import { ROM_INDEX, type Facts, type StatedBar } from '../../pci/machine';
import { isPowerOfTwo } from '../../pci/numbers';
import { WritableBlock } from '../../registers/block';
import { headerDefinition } from '../../registers/headers';
import { classCode, command, HeaderLayout, headerType, revisionId } from '../../registers/headers/common';
import { busNumbers, FIRST_BAR_OFFSET } from '../../registers/headers/shared';
import type { Described } from '../../registers/identity';
import { BRIDGE_WINDOWS, windowValues } from '../../registers/windows';
import { fromHex } from '../function-collector';
import { readCapabilities } from './capabilities';
import { idPair, valueOf } from './values';

/** `pciconf -ll` prints the values in columns, without their names. */
const COLUMNS = /^([0-9a-f]{6}) (\w\w) (\w\w) (\w{4}) (\w{4}) (\w{4}) (\w{4})$/;
const NUMBER = '(0|0x[0-9a-f]{1,16})';
const BAR = new RegExp(
  String.raw`^bar ?\[(\w\w)\] = type (I/O Port|Memory|Prefetchable Memory), range (-?\d+), base ${NUMBER},(?: size (-?\d{1,20}),(?: (en|dis)abled)?)?`,
);
const WINDOW = new RegExp(String.raw`^window ?\[(\w\w)\] = type [\w/ ]+, range (\d+), addr ${NUMBER}-${NUMBER},`);

/** The first statement is the rest of the selector's line. */
export function readPciconfFunction([heading = '', ...statements]: string[], isFollowed: boolean): Described {
  const fn: Described = { config: ConfigSpace.unknown(), facts: {} };
  const { facts } = fn;
  const header = new WritableBlock(fn.config);
  readHeading(header, facts, heading);
  for (const text of statements) {
    const name = /^(vendor|device) = '(.+)'$/.exec(text);
    if (name) facts[name[1] === 'vendor' ? 'vendorName' : 'deviceName'] = name[2];
    else if (text.startsWith('VPD ')) (facts.vitalProductData ??= []).push(text);
    else if (/^(?:PCI(?:-e)? errors|Fatal|Non-fatal|Corrected) =/.test(text)) (facts.unreadLines ??= []).push(text);
    else if (text.startsWith('bar')) readBar(header, facts, text);
    else if (text.startsWith('window')) readWindow(header, text);
    const buses = /^bus range = (\d{1,3})-(\d{1,3})$/.exec(text);
    if (buses && Number(buses[1]) <= 0xff && Number(buses[2]) <= 0xff) {
      header.learn(busNumbers.secondary, Number(buses[1]));
      header.learn(busNumbers.subordinate, Number(buses[2]));
    }
  }
  readCapabilities(fn, statements, isFollowed);
  return fn;
}

function readHeading(header: WritableBlock, facts: Facts, heading: string): void {
  const text = heading.replace(
    COLUMNS,
    'class=0x$1 rev=0x$2 hdr=0x$3 vendor=0x$4 device=0x$5 subvendor=0x$6 subdevice=0x$7',
  );
  const [code, revision, layout] = [valueOf(text, 'class', 6), valueOf(text, 'rev', 2), valueOf(text, 'hdr', 2)];
  if (code !== undefined) {
    header.learn(classCode.base, code >> 16);
    header.learn(classCode.subclass, (code >> 8) & 0xff);
    header.learn(classCode.programmingInterface, code & 0xff);
  }
  if (revision !== undefined) header.learn(revisionId.value, revision);
  // The kernel clears the multi-function bit.
  if (layout !== undefined) header.learn(headerType.layout, layout & 0x7f);
  const ids = idPair(text, 'chip', '');
  if (ids) Object.assign(facts, { vendorId: ids.vendor, deviceId: ids.device });
  const subsystem = idPair(text, 'card', 'sub');
  const register = headerDefinition(header.read(headerType.layout)).subsystemIds;
  if (subsystem && register) {
    header.learn(register.vendor, subsystem.vendor);
    header.learn(register.device, subsystem.device);
  }
}

function readBar(header: WritableBlock, facts: Facts, text: string): void {
  const [, offset, type, width, base, length = '0', state] = BAR.exec(text) ?? [];
  const index = (fromHex(offset) - FIRST_BAR_OFFSET) / 4;
  if (
    !type ||
    !Number.isInteger(index) ||
    index < 0 ||
    index >= ROM_INDEX ||
    facts.bars?.some((bar) => bar.index === index)
  )
    return void (facts.unreadLines ??= []).push(text);
  const kind = type === 'I/O Port' ? 'io' : width === '64' ? 'mem64' : 'mem32';
  const bar: StatedBar = { index, kind, prefetchable: type.startsWith('Prefetchable') };
  if (base !== '0') bar.base = BigInt(base!);
  // Old releases print the size as a signed 32-bit number.
  const size = length.startsWith('-') ? BigInt.asUintN(32, BigInt(length)) : BigInt(length);
  if (isPowerOfTwo(size) && size < 1n << 64n) bar.size = size;
  (facts.bars ??= []).push(bar);
  if (state) header.learn(kind === 'io' ? command.io : command.memory, state === 'en' ? 1 : 0);
}

/** pciconf reads windows from the registers themselves. */
function readWindow(header: WritableBlock, text: string): void {
  const [, offset, width, base, limit] = WINDOW.exec(text) ?? [];
  const registers = BRIDGE_WINDOWS.find((window) => window.base.register.offset === fromHex(offset));
  if (!registers || header.read(headerType.layout) !== HeaderLayout.bridge) return;
  const isWide = width === (registers.kind === 'io' ? '32' : '64');
  for (const type of registers.upper?.types ?? []) header.learn(type, isWide ? 1 : 0);
  const values = windowValues(registers, { base: BigInt(base!), limit: BigInt(limit!) });
  for (const [field, value] of isWide ? values : values.slice(0, 2)) header.learn(field, value);
}
