import { Command, InvalidArgumentError, Option } from 'commander';
import { version } from '../../package.json';
import { refuseUnlessAllocatable, type AllocatorName } from '../engine/reallocation';
import { warningsOf, writeReport } from '../engine/report';
import { Session } from '../engine/session';
import { comparisonOf } from '../engine/views/comparison';
import { formatAddress } from '../pci/address';
import { FIRMWARE_NAMES } from '../pci/boot-settings';
import { prefixedHex } from '../pci/numbers';
import { InputError, type Warning } from '../pci/problems';
import { defineConvert } from './convert';
import { findingsText } from './findings-text';
import { print, printableLine, tell } from './output';
import { runScript } from './run';
import { DEFAULT_PORT, serve } from './server';
import { loadNames, sourcesFor } from './sources';
import { treeText } from './tree-text';

interface InputOptions {
  machine?: number;
  json?: boolean;
  firmware?: AllocatorName;
}

interface AllocateOptions extends InputOptions {
  firmware: AllocatorName;
  platform?: string;
  set?: string[];
}

const wholeNumber = (lowest: number, highest: number) => (text: string) => {
  if (!/^\d+$/.test(text) || Number(text) < lowest || Number(text) > highest)
    throw new InvalidArgumentError(`Give a number from ${lowest} to ${highest}.`);
  return Number(text);
};

const collect = (value: string, earlier: string[] = []) => [...earlier, value];

const MAX_WARNINGS_TOLD = 20;

function tellWarnings(warnings: readonly Warning[]): void {
  for (const { message, line } of warnings.slice(0, MAX_WARNINGS_TOLD))
    tell(`warning: ${line === undefined ? '' : `line ${line}: `}${message}`);
  if (warnings.length > MAX_WARNINGS_TOLD)
    tell(`${warnings.length - MAX_WARNINGS_TOLD} more warnings; \`pcilens show --json\` lists them all.`);
}

export function createProgram(appFolder: string): Command {
  /** Reads the inputs. Warnings go to standard error, unless the JSON is going to hold them. */
  async function open(inputs: string[], { machine, json, firmware }: InputOptions): Promise<Session> {
    const session = new Session(await loadNames(appFolder));
    await session.read(await sourcesFor(inputs));
    const machines = session.machines();
    if (machine !== undefined) await session.choose(machine - 1);
    else if (machines.length > 1) {
      const list = machines
        .slice(0, 20)
        .map(({ label }, index) => `${index + 1} (${label})`)
        .join(', ');
      const message = `The input holds ${machines.length} different machines or boots, since ${machines[1]!.difference}: ${list}. This is number ${session.overview().choice + 1}; choose another with --machine N.`;
      session.open.warnings.unshift({ message });
    }
    const isAboutBoot = firmware && (await import('../engine/simulation/boot')).isAboutBoot;
    if (!json) tellWarnings(warningsOf(session.open).filter((each) => !isAboutBoot?.(each)));
    return session;
  }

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
      const { url } = await serve({ appFolder, port: options.port, input });
      await print([`${url}\n`]);
      tell('Serving until Ctrl-C.');
      if (options.open)
        await (
          await import('open')
        )
          .default(url)
          .catch(() => tell('Could not start a browser. Open the address above.'));
    });

  withInputs('show', 'print the tree')
    .option('--json', 'print JSON')
    .option('--config', 'add bytes and decoded registers to the JSON')
    .action(async (inputs: string[], options: InputOptions & { config?: boolean }) => {
      const json = options.json || options.config;
      const session = await open(inputs, { ...options, json });
      await print(json ? writeReport(session.open, !!options.config) : treeText(session.open, false));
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
    .action(async (inputs: string[], options: AllocateOptions) => {
      const session = await open(inputs, options);
      const { isAboutBoot } = await import('../engine/simulation/boot');
      const { verdictLines, verdictReport } = await import('../engine/simulation/conflict-report');
      const { findFixes } = await import('../engine/simulation/fixes');
      const { fits, simulate } = await import('../engine/simulation/scenario');
      const { firmware, platform, set = [] } = options;
      const scenario = { firmware, changes: platform === undefined ? set : [`platform=${platform}`, ...set] };
      refuseUnlessAllocatable(session.open);
      const result = await simulate(session.open, scenario);
      const fixes = await findFixes(session.open, scenario, result);
      const warnings = session.open.warnings.filter((each) => !isAboutBoot(each));
      const notes = result.notes.map((message) => ({ message }));
      const unassigned = result.unassigned.map(({ address, resource, size, reason }) => ({
        address: formatAddress(address),
        resource,
        size: size === undefined ? null : prefixedHex(size),
        reason,
      }));
      if (!fits(result)) process.exitCode = 1;
      if (options.json)
        return print(
          writeReport({ ...result.after, warnings: [...warnings, ...notes] }, false, {
            unassigned,
            ...verdictReport(result, fixes),
          }),
        );
      tellWarnings(notes);
      await print(treeText(result.after, true));
      await print([
        '\n',
        ...comparisonOf(session.open, { ...result, unassigned: [] }).usage.map(
          ({ label, before, after, change }) => `${label}: ${before} before, ${after} after (${change})\n`,
        ),
        ...unassigned.map(({ address, resource, reason }) => `Does not fit: ${address} ${resource}. ${reason}\n`),
        ...verdictLines(result, fixes).map((line) => `${printableLine(line)}\n`),
      ]);
    });

  withInputs('check', 'say what is wrong, and what mends it')
    .option('--json', 'print JSON')
    .action(async (inputs: string[], options: InputOptions) => {
      const { open: machine } = await open(inputs, options);
      const report = await (await import('../engine/checks/report')).findingsReport(machine);
      if (report.findings.some(({ severity }) => severity === 'error')) process.exitCode = 1;
      const warnings = warningsOf(machine).map(({ message, line }) => ({ message, line }));
      await print(options.json ? [`${JSON.stringify({ ...report, warnings })}\n`] : findingsText(report));
    });

  withInputs('diff', 'print what differs between two machines, or which of many are odd')
    .option('--json', 'print JSON')
    .option('--all', 'count volatile values too, such as status bits')
    .action(async (inputs: string[], options: { json?: boolean; all?: boolean }) => {
      const { diff } = await import('./diff');
      if (await diff(inputs, options, async (input) => (await open([input], {})).open)) process.exitCode = 1;
    });

  withInputs('run', 'run console commands, such as setpci lines, on an emulated copy')
    .requiredOption('--script <file>', 'the commands, one a line; - for standard input')
    .action(async (inputs: string[], options: InputOptions & { script: string }) => {
      if (options.script === '-' && inputs.includes('-'))
        throw new InputError('Standard input can hold the machine or the script, but not both. Put one in a file.');
      process.exitCode = await runScript(await open(inputs, options), options.script);
    });

  return program;
}
