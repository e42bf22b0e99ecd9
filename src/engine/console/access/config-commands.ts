/** Configuration operations, by plain offset or through a capability. */
import type { ConfigAccess } from '../../../emulator/config-access';
import {
  andConfig,
  andThenOrConfig,
  lookUpCapability,
  offsetInCapability,
  orConfig,
  readConfig,
  readConfigBuffer,
  writeConfig,
  writeConfigBuffer,
  type ConfigRegister,
} from '../../../firmware/access/config-operations';
import { checkFits } from '../../../firmware/access/platform-config';
import { shortAddress, type Address } from '../../../pci/address';
import type { Bits } from '../../../pci/config-space';
import { prefixedHex } from '../../../pci/numbers';
import { InputError } from '../../../pci/problems';
import { CAPABILITIES, definitionOf } from '../../../registers/catalogue';
import type { CapabilityQuery } from '../../../registers/walk';
import { addressWords, hexNumber, quoted } from '../arguments';
import type { ConsoleCommand, ConsoleContext } from '../command';
import { configAccessOf } from './config-access';
import { configAddress, printValues, refuseExtra, takeOption, withWidth } from './words';

const OPERATIONS = ['read', 'write', 'or', 'and', 'and-or', 'read-buffer', 'write-buffer'];

interface Scope {
  command: string;
  access: ConfigAccess;
  address: Address;
  /** Where `length` bytes at `offset` lie in configuration space. */
  place: (offset: number, length: number) => number;
}

function printBits(context: ConsoleContext, values: Bits[], bits: number): void {
  const data = values.map(({ value, known }) => ({ value: BigInt(value), known: BigInt(known) }));
  printValues(context, data, bits, 'The input does not give the bits shown as ?.');
}

function takeBits(words: string[]): ConfigRegister['bits'] {
  const word = takeOption(words, 'bits');
  if (word === undefined) return undefined;
  const [, high, low = high] = /^(\d{1,3})(?::(\d{1,3}))?$/.exec(word) ?? [];
  if (high === undefined) throw new InputError(`${quoted(word)} is no run of bits. Write it in decimal, as 7:4 or 2.`);
  return { high: Number(high), low: Number(low) };
}

function sized(word: string | undefined, what: string, bits: number): number {
  const value = hexNumber(word, what);
  checkFits(value, bits);
  return Number(value);
}

function operateOnBuffer(
  context: ConsoleContext,
  { command, access, address, place }: Scope,
  isRead: boolean,
  words: string[],
): void {
  const offset = Number(hexNumber(words.shift(), 'the offset'));
  if (isRead) {
    const length = Number(hexNumber(words.shift(), 'the length'));
    refuseExtra(words, command);
    return printBits(context, readConfigBuffer(access, address, place(offset, length), length), 8);
  }
  if (words.length === 0) throw new InputError('Give the bytes to write, in hex.');
  const bytes = Uint8Array.from(words, (word) => sized(word, 'a byte', 8));
  writeConfigBuffer(access, address, place(offset, bytes.length), bytes);
}

function operate(context: ConsoleContext, scope: Scope, [operation = '', ...words]: string[]): void {
  const { command, access, address, place } = scope;
  if (!OPERATIONS.includes(operation))
    throw new InputError(`Give an operation: ${OPERATIONS.join(', ')}. Type help ${command} for examples.`);
  if (!context.emulator.functionAt(address)) context.note(`There is no function at ${shortAddress(address)}.`);
  if (operation.endsWith('buffer')) return operateOnBuffer(context, scope, operation === 'read-buffer', words);
  const bits = takeBits(words);
  const { value: offset, size } = withWidth(words.shift(), 'the offset');
  if (size === undefined || size === 8) throw new InputError('Give the offset a width of .b, .w or .l, as in 04.w.');
  const register = { address, offset: place(Number(offset), size), size, bits };
  const operand = (what: string) => sized(words.shift(), what, 8 * size);
  if (operation === 'read')
    printBits(context, [readConfig(access, register)], bits ? bits.high - bits.low + 1 : 8 * size);
  else if (operation === 'write') writeConfig(access, register, operand('the value'));
  else if (operation === 'or') orConfig(access, register, operand('the bits to set'));
  else if (operation === 'and') andConfig(access, register, operand('the bits to keep'));
  else andThenOrConfig(access, register, operand('the bits to keep'), operand('the bits to set'));
  refuseExtra(words, command);
}

const OPERATION_HELP = `Operations, with numbers in hex and W one of b, w and l:
  read OFFSET.W, write OFFSET.W VALUE, or OFFSET.W BITS, and OFFSET.W BITS, and-or OFFSET.W KEEP SET
  read-buffer OFFSET LENGTH, write-buffer OFFSET BYTE...
Add "bits HIGH:LOW" (decimal) to act on a bit field.`;

export const configCommand: ConsoleCommand = {
  name: 'config',
  usage: 'config FUNCTION OPERATION ...',
  summary: 'Reads or changes configuration space, as firmware does.',
  help: `${OPERATION_HELP}\n  config 01:00.0 or 04.w 6\n  config 01:00.0 read 08.l bits 31:16`,
  run([name, ...words], context) {
    const address = configAddress(context, name);
    operate(context, { command: 'config', access: configAccessOf(context), address, place: (offset) => offset }, words);
  },
  complete: (words, open) => (words.length <= 1 ? addressWords(open) : words.length === 2 ? OPERATIONS : ['bits']),
};

const wordFor = (short: string) => short.toLowerCase().replaceAll(/\s+/g, '-');

function takeQuery(words: string[]): CapabilityQuery {
  const [instance, minimumVersion] = ['instance', 'version'].map((name) => {
    const word = takeOption(words, name);
    return word === undefined ? undefined : Number(hexNumber(word, `the ${name}`));
  });
  const first = words.shift();
  if (first === 'standard' || first === 'extended')
    return {
      space: first,
      id: sized(words.shift(), 'the id', first === 'standard' ? 8 : 16),
      instance,
      minimumVersion,
    };
  const named = CAPABILITIES.find(({ short }) => wordFor(short) === first?.toLowerCase());
  if (!named) throw new InputError('Name a capability, such as msi or aer, or give "standard ID" or "extended ID".');
  return { space: named.space, id: named.id, instance, minimumVersion };
}

export const capabilityCommand: ConsoleCommand = {
  name: 'capability',
  usage: 'capability FUNCTION NAME [instance N] [version N] [OPERATION ...]',
  summary: 'Finds a capability, and reads or changes it without leaving it.',
  help: `NAME is a short name, "standard ID" or "extended ID". Instances count from 0; the version is a minimum.\n${OPERATION_HELP}\n  capability 01:00.0 extended 1 version 2\n  capability 01:00.0 msi read 02.w`,
  run([name, ...words], context) {
    const [address, access] = [configAddress(context, name), configAccessOf(context)];
    const query = takeQuery(words);
    const untraced = configAccessOf({ ...context, settings: { ...context.settings, isTracing: false } });
    if (!context.emulator.functionAt(address))
      throw new InputError(`There is no function at ${shortAddress(address)}. Type lspci for the list.`);
    const found = lookUpCapability(untraced, address, query);
    if (!found) {
      const text = `${shortAddress(address)} has no such capability.`;
      if (words.length > 0) throw new InputError(`${text} The inspector lists those that it has.`);
      context.print(text);
      return context.fail();
    }
    if (words.length > 0)
      return operate(
        context,
        {
          command: 'capability',
          access,
          address,
          place: (offset, length) => offsetInCapability(found, offset, length),
        },
        words,
      );
    const title = definitionOf(found.space, found.id)?.name ?? 'Unknown capability';
    const version = found.version === undefined ? '' : `, version ${found.version}`;
    context.print(`${title} at ${prefixedHex(found.offset)}${version}, within ${prefixedHex(found.size)} bytes`);
  },
  complete(words, open) {
    if (words.length <= 1) return addressWords(open);
    return words.length === 2
      ? ['standard', 'extended', ...new Set(CAPABILITIES.map(({ short }) => wordFor(short)))]
      : ['instance', 'version', 'bits', ...OPERATIONS];
  },
};
