import type { PciIo } from '../pci-io';

export interface Channels {
  channelCount: number;
  devicesPerChannel: number;
  disks: { title: string; path: string; identify: Uint8Array }[];
}

/** One of the two ways of driving a SATA controller. */
export interface Transport {
  scan(io: PciIo): Channels;
  stop(io: PciIo): void;
}
