import { Option, type Command } from 'commander';
import { join } from 'node:path';
import type { Session } from '../engine/session';
import type { MapSpace } from '../engine/views/regions';
import { counted } from '../pci/numbers';
import { InputError } from '../pci/problems';
import { print, tell } from './output';

interface ConvertOptions {
  to: string;
  machine?: number;
  keepSerials?: boolean;
  view?: 'topology' | 'map';
  space?: MapSpace;
}

const EXPORT_FORMATS = ['svg', 'dot', 'csv', 'markdown', 'html'];

async function printExport({ open }: Session, options: ConvertOptions, appFolder: string): Promise<void> {
  const { to, view, space, keepSerials } = options;
  const writers = await import('../engine/export/queries');
  if (to === 'dot' || to === 'csv' || to === 'markdown') return print([await writers[to](open)]);
  if (to === 'svg')
    return print([
      (view === 'map' || space ? writers.map(open, { space: space ?? 'memory' }) : writers.topology(open)).svg,
    ]);
  const path = join(appFolder, 'standalone.html');
  const { readFile } = await import('node:fs/promises');
  const app = await readFile(path, 'utf8').catch(() => {
    throw new InputError(`Cannot read ${path}. Build pcilens again with \`npm run build\`.`);
  });
  // `print` would rewrite the tabs in the app's own code. The machine's control characters are escaped already.
  process.stdout.write(writers.html(open, app, { keepSerials }));
}

export function defineConvert(
  command: Command,
  open: (inputs: string[], options: { machine?: number }) => Promise<Session>,
  appFolder: string,
): void {
  command
    .addOption(
      new Option(
        '--to <format>',
        'lspci-hex is what `lspci -F` reads; json is the saved file; qemu is a command line; csv is an inventory; markdown is the findings; html is the app with the machine in it',
      )
        .choices(['lspci-hex', 'json', 'qemu', ...EXPORT_FORMATS])
        .makeOptionMandatory(),
    )
    .addOption(new Option('--view <view>', 'what an SVG shows (default: topology)').choices(['topology', 'map']))
    .addOption(new Option('--space <space>', 'which address map (default: memory)').choices(['memory', 'io', 'bus']))
    .option('--keep-serials', 'leave serial numbers in the saved file or the HTML')
    .action(async (inputs: string[], options: ConvertOptions) => {
      if ((options.view ?? options.space) && options.to !== 'svg')
        throw new InputError('--view and --space choose a drawing. Use them with --to svg.');
      if (options.space && options.view === 'topology')
        throw new InputError('--space chooses an address map. Use it with --view map.');
      const session = await open(inputs, options);
      if (EXPORT_FORMATS.includes(options.to)) return printExport(session, options, appFolder);
      if (options.to === 'json') return print([session.savedFile({ keepSerials: options.keepSerials })]);
      if (options.to === 'qemu') {
        const { text, notExpressed } = (await import('../formats/qemu/write')).writeQemu(session.open.machine);
        for (const each of notExpressed) tell(`not expressed: ${each}`);
        return print([`${text.trimEnd()}\n`]);
      }
      const partial = session.open.tree.nodes.filter(({ fn }) => !fn.config.isKnown()).length;
      if (partial > 0)
        tell(
          `warning: The input leaves bits of ${counted(partial, 'function')} unknown. A dump cannot say so, and holds zero there, or a value that lspci prints alike.`,
        );
      await print(session.lspciHex());
    });
}
