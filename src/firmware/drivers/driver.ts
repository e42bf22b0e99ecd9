import type { Connection } from '../../pci/devices';
import type { Described } from '../../registers/identity';
import type { PciIo } from './pci-io';

export interface StartOptions {
  /** These transfer modes, and all faster ones, are disqualified. */
  badPioMode?: number;
  badUdmaMode?: number;
}

export interface Driver {
  name: string;
  title: string;
  /** By ids and class, which the bus driver has read. */
  isSupported(fn: Described): boolean;
  /** Decoding and bus mastering are on by now. Throws if it cannot go on. */
  start(io: PciIo, options: StartOptions): Pick<Connection, 'summary' | 'found'>;
  /** Quiets the device. Its attributes and its memory are seen to afterwards. */
  stop(io: PciIo): void;
}
