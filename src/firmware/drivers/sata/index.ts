/** The SATA controller driver, for the IDE and AHCI classes. */
import { ahci } from '../../../emulator/devices/ahci';
import { IDE_CLASS } from '../../../emulator/devices/ide-ports';
import { counted, formatSize } from '../../../pci/numbers';
import { classOf } from '../../../registers/identity';
import type { Driver } from '../driver';
import type { PciIo } from '../pci-io';
import { ahciTransport } from './ahci';
import { ideTransport } from './ide';
import { diskFrom } from './modes';

const transportOf = ({ node }: PciIo) => (classOf(node.fn) === IDE_CLASS ? ideTransport : ahciTransport);

export const sataDriver: Driver = {
  name: 'sata',
  title: 'SATA controller',
  isSupported: (fn) => classOf(fn) === IDE_CLASS || ahci.isFor(fn),
  start(io, options) {
    const { channelCount, devicesPerChannel, disks } = transportOf(io).scan(io);
    const found = disks.map(({ title, path, identify }) => {
      const { model, bytes, pioMode, udmaMode } = diskFrom(identify, options);
      const mode = (name: string, number: number | undefined) =>
        number === undefined ? `no ${name}` : `${name} ${number}`;
      return {
        title,
        path,
        detail: `${model}, ${formatSize(bytes)}, ${mode('PIO', pioMode)}, ${mode('UDMA', udmaMode)}`,
      };
    });
    return {
      summary: `${counted(disks.length, 'disk')}, ${counted(channelCount, 'channel')} of ${counted(devicesPerChannel, 'device')}`,
      found,
    };
  },
  stop: (io) => transportOf(io).stop(io),
};
