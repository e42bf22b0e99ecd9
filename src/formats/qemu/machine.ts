/** The machine that a QEMU command line makes, before any firmware has run. */
import { numberBuses } from '../../emulator/catalogue';
import { platformNamed } from '../../emulator/platforms';
import type { Machine } from '../../pci/machine';
import type { Warning } from '../../pci/problems';
import { argumentsOf, valuesOf } from './arguments';
import { boardOf, bootSettingsOf } from './board';
import { devicesOf } from './device-list';
import { rootsOf } from './hierarchy';

/** `words` may start with the program. A `-readconfig` among them is one whose file is missing. */
export function machineFromQemu(words: readonly string[]): { machine: Machine; warnings: Warning[] } {
  const all = argumentsOf(words);
  const missing = valuesOf(all, 'readconfig');
  const warnings: Warning[] = missing.map((file) => ({
    message: `The devices in ${file.slice(0, 120)} are missing. Paste that file’s text below the command line, and open both as one.`,
  }));
  const board = boardOf(words[0]?.startsWith('-') ? '' : (words[0] ?? ''), all);
  const boot = bootSettingsOf(board, all, warnings);
  const roots = rootsOf(board, devicesOf(board, all), missing.length > 0, warnings);
  return { machine: numberBuses({ roots, platform: platformNamed(board.chipset), boot }), warnings };
}
