/** What each part in the catalogue implements. */
import type { PciFunction } from '../../pci/machine';

/** The bus that a part is put on, which changes what some parts look like. */
export interface Socket {
  isExpress: boolean;
  isRootBus: boolean;
  /** QEMU hot-plugs through ACPI, so ports do not offer native hot-plug. */
  acpiHotplug?: boolean;
}

export interface PartDefinition {
  /** For a QEMU device, its name after `-device`. */
  model: string;
  aliases?: readonly string[];
  title: string;
  role: 'endpoint' | 'root-port' | 'upstream-port' | 'downstream-port' | 'express-to-pci-bridge' | 'pci-bridge';
  isQemuDevice: boolean;
  /** The options that change it, each with a line on what it does. */
  options: Readonly<Record<string, string>>;
  /** The function as it comes out of reset, at 00.0. Throws an InputError for a bad value; ignores other options. */
  build(options: Readonly<Record<string, string>>, socket: Socket): PciFunction;
}
