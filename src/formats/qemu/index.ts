/** QEMU command lines and configuration files. */
import type { DocumentFormat } from '../document-format';
import { holdsConfigFile } from './config-file';
import { commandsIn, plainLines } from './script';
import { holdsWitness } from './witness';

function holdsCommand(sample: string): boolean {
  if (!/qemu|kvm|-device |-machine |\[device/i.test(sample)) return false;
  const lines = plainLines(sample);
  return holdsConfigFile(lines) || commandsIn(lines).length > 0;
}

export const qemuCommandLine: DocumentFormat = {
  isQuoted: true,
  detect: (sample) => holdsCommand(sample) && !holdsWitness(plainLines(sample)),
  isLastResort: holdsCommand,
  read: async (text, { source }) => (await import('./command-line')).readCommandLine(text, source),
};
