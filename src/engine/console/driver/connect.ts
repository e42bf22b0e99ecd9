import { devicePathOf } from '../../../firmware/access/device-path';
import { disconnect, driverFor } from '../../../firmware/drivers/binding';
import type { StartOptions } from '../../../firmware/drivers/driver';
import { PciIo } from '../../../firmware/drivers/pci-io';
import { shortAddress } from '../../../pci/address';
import { InputError } from '../../../pci/problems';
import { bringUp, driverOf } from '../../drivers/bring-up';
import type { OpenMachine } from '../../open-machine';
import { functionNamed, quoted } from '../arguments';
import type { ConsoleCommand, ConsoleContext } from '../command';

export const drivenAddresses = (words: string[], { tree }: OpenMachine): string[] =>
  words.length === 1 ? tree.nodes.filter(({ fn }) => driverFor(fn)).map(({ address }) => shortAddress(address)) : [];

/** With `trace on`, each step's transactions follow it. */
export function tellSteps({ steps, remarks }: PciIo, context: ConsoleContext): void {
  for (const { title, events } of steps) {
    context.note(title);
    if (context.settings.isTracing) for (const { text } of events) context.note(`  ${text}`);
  }
  for (const remark of [...remarks].slice(0, 4)) context.note(remark);
}

export function connectedIo(context: ConsoleContext, word: string | undefined): PciIo {
  const node = context.emulator.tree.byId.get(functionNamed(context, word).id)!;
  if (!node.fn.facts.connection)
    throw new InputError(
      `No driver is connected to ${shortAddress(node.address)}. Run connect ${shortAddress(node.address)} first.`,
    );
  return new PciIo(context.emulator, node);
}

function startOptionsFrom(words: string[]): StartOptions {
  const options: StartOptions = {};
  for (const word of words) {
    const [, kind, mode] = /^no-(pio|udma)=([0-6])$/.exec(word) ?? [];
    if (!kind) throw new InputError(`${quoted(word)} is no option of connect. Give no-pio=MODE or no-udma=MODE.`);
    options[kind === 'pio' ? 'badPioMode' : 'badUdmaMode'] = Number(mode);
  }
  return options;
}

export const connectCommand: ConsoleCommand = {
  name: 'connect',
  usage: 'connect ADDRESS [no-pio=MODE] [no-udma=MODE]',
  summary: 'Start the firmware driver that supports a function',
  help: 'no-pio and no-udma disqualify that mode and all faster ones. After `trace on`, each step lists its transactions. If the driver fails, nothing changes.',
  complete: drivenAddresses,
  run([word, ...rest], context) {
    const node = functionNamed(context, word);
    const { io, driver, connection, failure } = bringUp(context.emulator, node.id, startOptionsFrom(rest));
    tellSteps(io, context);
    if (connection) {
      context.print(`${driver.title} driver on ${shortAddress(node.address)}: ${connection.summary}`);
      const above = devicePathOf(node, context.open.tree) ?? '…';
      for (const { title, detail, path } of connection.found)
        context.print(`  ${title}: ${detail}${path ? `  ${above}/${path}` : ''}`);
      return;
    }
    const lost = io.steps.at(-1)?.events.findLast(({ trace }) => trace && !trace.isClaimed)?.trace;
    if (lost) context.trace(lost);
    context.print(`${driver.title} driver failed at ${shortAddress(failure!.node.address)}. ${failure!.message}`);
    if (failure!.fix) context.print(`To mend it: ${failure!.fix}`);
    context.replace(context.open.machine);
    context.fail();
  },
};

export const disconnectCommand: ConsoleCommand = {
  name: 'disconnect',
  usage: 'disconnect ADDRESS',
  summary: 'Stop a function’s driver, and restore what it changed',
  complete: drivenAddresses,
  run([word], context) {
    const io = connectedIo(context, word);
    disconnect(io, driverOf(io.node), io.node.fn.facts.connection!);
    delete context.emulator.own(io.node.fn).facts.connection;
    tellSteps(io, context);
  },
};
