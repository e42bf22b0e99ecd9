/** QEMU command lines and configuration files. */
import type { DocumentFormat } from '../document-format';
import { holdsConfigFile } from './config-file';
import { commandsIn, plainLines } from './script';
import { holdsWitness } from './witness';

export const qemuCommandLine: DocumentFormat = {
  detect(sample) {
    if (!/qemu|kvm|-device |-machine |\[device/i.test(sample)) return false;
    const lines = plainLines(sample);
    return !holdsWitness(lines) && (holdsConfigFile(lines) || commandsIn(lines).length > 0);
  },
  read: async (text, { source }) => (await import('./command-line')).readCommandLine(text, source),
};
