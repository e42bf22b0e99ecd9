import { Option, type Command } from 'commander';
import type { Session } from '../engine/session';
import { counted } from '../pci/numbers';
import { print, tell } from './output';

interface ConvertOptions {
  to: string;
  machine?: number;
  keepSerials?: boolean;
}

export function defineConvert(
  command: Command,
  open: (inputs: string[], options: { machine?: number }) => Promise<Session>,
  _appFolder: string,
): void {
  command
    .addOption(
      new Option('--to <format>', 'lspci-hex is what `lspci -F` reads; json is the saved file; qemu is a command line')
        .choices(['lspci-hex', 'json', 'qemu'])
        .makeOptionMandatory(),
    )
    .option('--keep-serials', 'leave serial numbers in the saved file')
    .action(async (inputs: string[], options: ConvertOptions) => {
      const session = await open(inputs, options);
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
