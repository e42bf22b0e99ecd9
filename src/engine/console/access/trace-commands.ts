/** Commands that follow a way through the machine and change nothing. */
import { traceInterrupt } from '../../../emulator/routing/interrupts';
import { traceTransaction } from '../../../emulator/routing/transaction';
import type { Trace } from '../../../emulator/trace';
import { devicePathOf } from '../../../firmware/access/device-path';
import { platformConfigAccess } from '../../../firmware/access/platform-config';
import { transactionsOf } from '../../../firmware/access/transfers';
import { Host } from '../../../emulator/routing/host';
import { InputError } from '../../../pci/problems';
import { addressWords, functionNamed } from '../arguments';
import type { ConsoleCommand, ConsoleContext } from '../command';
import { hostOf } from './config-access';
import { configAddress, refuseExtra, takeFlag, takeSource, withWidth } from './words';

function show(context: ConsoleContext, trace: Trace): void {
  context.trace(trace);
  for (const { assumption } of trace.hops) if (assumption) context.note(assumption);
  if (!trace.isClaimed) context.fail();
}

function traceConfig(words: string[], context: ConsoleContext): void {
  const address = configAddress(context, words.shift());
  const { value: offset, size = 1 } = withWidth(words.shift() ?? '0.l', 'the offset');
  if (words.includes('from')) throw new InputError('Only a processor starts configuration cycles. Leave out "from".');
  refuseExtra(words, 'trace');
  if (size === 8) throw new InputError('Configuration space takes at most 32 bits at once. Use .b, .w or .l.');
  const host = new Host(context.emulator, {
    processor: context.settings.processor,
    onTrace: (trace) => show(context, trace),
  });
  platformConfigAccess(host).read(address, Number(offset), size);
}

export const traceCommand: ConsoleCommand = {
  name: 'trace',
  usage: 'trace [memory|io] ADDRESS [from FUNCTION] | trace FUNCTION [OFFSET] | trace on|off',
  summary: 'Shows the way that an access takes, and who claims it or why nobody does.',
  help: `An address is a memory address unless io comes first. A function's address traces a configuration cycle.
With "trace on", every access shows its way.
  trace fe840000
  trace io 3c0
  trace fe840000 from 02:00.0
  trace 01:00.0 100`,
  run([...words], outer) {
    if (words[0] === 'on' || words[0] === 'off') {
      refuseExtra(words.slice(1), 'trace');
      outer.settings.isTracing = words[0] === 'on';
      return outer.note(`Tracing is ${words[0]}.`);
    }
    if (takeFlag(words, 'config') || words[0]?.includes(':')) return traceConfig(words, outer);
    const { from, context } = takeSource(words, outer);
    const space = (['memory', 'io'] as const).find((name) => takeFlag(words, name)) ?? 'memory';
    const { value: address, size } = withWidth(words.shift(), 'the address');
    refuseExtra(words, 'trace');
    const host = hostOf(context);
    const [transaction] = transactionsOf(host, {
      space,
      address,
      from,
      count: 1,
      size: size ?? (address % 4n === 0n ? 4 : 1),
    });
    show(context, traceTransaction(host, transaction!));
  },
  complete(words, open) {
    if (words.length <= 1) return ['on', 'off', 'memory', 'io', 'config', ...addressWords(open)];
    return ['from', 'config'].includes(words.at(-2)!) ? addressWords(open) : ['from'];
  },
};

export const interruptCommand: ConsoleCommand = {
  name: 'interrupt',
  usage: 'interrupt FUNCTION',
  summary: 'Follows a legacy interrupt up to the routing table.',
  help: 'The pin rotates by device number at each bridge. The platform gives the table.\n  interrupt 01:00.0',
  run([name, ...extra], context) {
    refuseExtra(extra, 'interrupt');
    show(context, traceInterrupt(hostOf(context), functionNamed(context, name)));
  },
  complete: (words, open) => (words.length <= 1 ? addressWords(open) : []),
};

export const devicePathCommand: ConsoleCommand = {
  name: 'device-path',
  usage: 'device-path FUNCTION',
  summary: 'Prints a function’s UEFI device path.',
  help: 'Firmware chooses the number in PciRoot. This is the root’s bus number, or its rank where there are several segments.\n  device-path 01:00.0',
  run([name, ...extra], context) {
    refuseExtra(extra, 'device-path');
    const path = devicePathOf(functionNamed(context, name), context.open.tree);
    if (!path)
      throw new InputError(
        'No known bridge leads straight to this function’s bus. Open a dump that includes the bridges.',
      );
    context.print(path);
  },
  complete: (words, open) => (words.length <= 1 ? addressWords(open) : []),
};
