import { Command, InvalidArgumentError, Option } from 'commander';
import { once } from 'node:events';
import { version } from '../../package.json';
import { warningsOf } from '../engine/damage';
import { ReadingSession } from '../engine/reading-session';
import { FIRMWARE_NAMES } from '../pci/boot-settings';
import { InputError } from '../pci/problems';
import type { AllocateOptions } from './allocate';
import { defineConvert } from './convert';
import { DEFAULT_PORT } from './default-port';
import { findingsText } from './findings-text';
import { openInto, type InputOptions } from './opening';
import { print, tell } from './output';
import { loadNames } from './sources';
import { treeText } from './tree-text';

const wholeNumber = (lowest: number, highest: number) => (text: string) => {
  if (!/^\d+$/.test(text) || Number(text) < lowest || Number(text) > highest)
    throw new InvalidArgumentError(`Give a number from ${lowest} to ${highest}.`);
  return Number(text);
};

const collect = (value: string, earlier: string[] = []) => [...earlier, value];

export interface Surroundings {
  /** Where the built app is. */
  appFolder: string;
  openBrowser(url: string): Promise<unknown>;
}

export function createProgram({ appFolder, openBrowser }: Surroundings): Command {
  const read = (inputs: string[], options: InputOptions) =>
    openInto(new ReadingSession(loadNames(appFolder)), inputs, options);
  const open = async (inputs: string[], options: InputOptions) =>
    openInto(new (await import('../engine/session')).Session(loadNames(appFolder)), inputs, options);

  const program = new Command('pcilens')
    .description('See a machine’s PCI topology. An INPUT is a file, a folder, - or a share link; several are merged.')
    .version(version)
    .enablePositionalOptions()
    .showHelpAfterError('Run `pcilens --help` for the commands and their options.')
    .exitOverride();
  const machineOption = () =>
    new Option('--machine <n>', 'which machine, where the input holds several').argParser(wholeNumber(1, 1e6));
  const withInputs = (name: string, description: string) =>
    program.command(name).description(description).argument('<input...>').addOption(machineOption());

  program
    .argument('[input...]', 'serve the app with these loaded')
    .option(
      '--port <n>',
      `the port on 127.0.0.1; 0 for any (default: ${DEFAULT_PORT} if it is free)`,
      wholeNumber(0, 65535),
    )
    .option('--no-open', 'do not open a browser')
    .addOption(machineOption())
    .action(async (inputs: string[], options: InputOptions & { port?: number; open: boolean }) => {
      const input = inputs.length > 0 ? (await open(inputs, options)).savedFile({ keepSerials: true }) : undefined;
      const { server, url } = await (await import('./server')).serve({ appFolder, port: options.port, input });
      await print([`${url}\n`]);
      tell('Serving until Ctrl-C.');
      if (options.open) await openBrowser(url).catch(() => tell('Could not start a browser. Open the address above.'));
      await once(server, 'close');
    });

  withInputs('show', 'print the tree')
    .option('--json', 'print JSON')
    .option('--config', 'add bytes and decoded registers to the JSON')
    .action(async (inputs: string[], options: InputOptions & { config?: boolean }) => {
      const json = options.json || options.config;
      const { open: machine } = await read(inputs, { ...options, json });
      await print(
        json ? (await import('../engine/report')).writeReport(machine, !!options.config) : treeText(machine, false),
      );
    });

  withInputs('link', 'print a share link')
    .option('--keep-serials', 'leave serial numbers in')
    .option('--base <url>', 'where the app is served', `http://127.0.0.1:${DEFAULT_PORT}/`)
    .action(async (inputs: string[], options: InputOptions & { keepSerials?: boolean; base: string }) => {
      if (!/^(?:https?|file):\/\/\S+$/.test(options.base))
        program.error('--base needs a URL, such as https://example.org/pcilens/.');
      await print([`${(await open(inputs, options)).link(options.base, { keepSerials: options.keepSerials }).url}\n`]);
    });

  defineConvert(withInputs('convert', 'write the machine in another format'), open, appFolder);

  withInputs('allocate', 'reset the machine, enumerate it and assign resources')
    .addOption(new Option('--firmware <name>', 'the allocator').choices(FIRMWARE_NAMES).makeOptionMandatory())
    .option('--platform <name>', 'move the machine to this platform first')
    .option('--set <name=value>', 'change a boot setting, such as mmio64=64G; may be repeated', collect)
    .option('--json', 'print JSON')
    .action(async (inputs: string[], options: InputOptions & AllocateOptions) => {
      await (await import('./allocate')).allocate((await read(inputs, options)).open, options);
    });

  withInputs('check', 'say what is wrong, and what mends it')
    .option('--json', 'print JSON')
    .action(async (inputs: string[], options: InputOptions) => {
      const { open: machine } = await read(inputs, options);
      const report = await (await import('../engine/checks/report')).findingsReport(machine, options.json === true);
      if (report.findings.some(({ severity }) => severity === 'error')) process.exitCode = 1;
      const warnings = warningsOf(machine).map(({ message, line }) => ({ message, line }));
      await print(options.json ? [`${JSON.stringify({ ...report, warnings })}\n`] : findingsText(report));
    });

  withInputs('diff', 'print what differs between two machines, or which of many are odd')
    .option('--json', 'print JSON')
    .option('--all', 'count volatile values too, such as status bits')
    .action(async (inputs: string[], options: { json?: boolean; all?: boolean }) => {
      const { diff } = await import('./diff');
      if (await diff(inputs, options, async (input) => (await read([input], {})).open)) process.exitCode = 1;
    });

  withInputs('run', 'run console commands, such as setpci lines, on an emulated copy')
    .requiredOption('--script <file>', 'the commands, one a line; - for standard input')
    .action(async (inputs: string[], options: InputOptions & { script: string }) => {
      if (options.script === '-' && inputs.includes('-'))
        throw new InputError('Standard input can hold the machine or the script, but not both. Put one in a file.');
      const { runScript } = await import('./run');
      process.exitCode = await runScript(await open(inputs, options), options.script);
    });

  return program;
}
