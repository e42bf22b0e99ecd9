import { AtaCommand, AtaStatus, SECTOR_SIZE } from '../../../emulator/devices/ata-disk';
import { SECOND_DEVICE, TaskFile } from '../../../emulator/devices/ide';
import { legacyTaskFile } from '../../../emulator/devices/ide-ports';
import { Block } from '../../../registers/block';
import { classCode } from '../../../registers/headers/common';
import type { PciIo, RegisterFile } from '../pci-io';
import type { Transport } from './channels';

const [CHANNELS, DEVICES] = [
  ['Primary', 'Secondary'],
  ['Master', 'Slave'],
];
/** Nothing drives the bus for a device that is absent. */
const FLOATING = [0, 0x7f, 0xff];

function taskFileOf(io: PciIo, channel: number): RegisterFile {
  const mode = new Block(io.config).read(classCode.programmingInterface);
  if (mode === undefined)
    io.fail('The input does not say whether its channels are in native mode. Add the output of `lspci -v`.');
  const base = legacyTaskFile(mode, channel);
  return base === undefined ? io.bar(2 * channel) : { space: 'io', base };
}

function identify(io: PciIo, taskFile: RegisterFile, device: number): Uint8Array | undefined {
  io.write(taskFile, TaskFile.select, 0xa0 | (device ? SECOND_DEVICE : 0), 1);
  if (FLOATING.includes(io.read(taskFile, TaskFile.status, 1))) return undefined;
  io.write(taskFile, TaskFile.command, AtaCommand.identify, 1);
  const status = io.poll(taskFile, TaskFile.status, [AtaStatus.busy, 0], 'IDENTIFY', 1);
  if (!(status & AtaStatus.dataRequest)) return undefined;
  return Uint8Array.from(
    io.readFifo(taskFile, TaskFile.data, 2, SECTOR_SIZE / 2).flatMap((word) => [word & 0xff, word >> 8]),
  );
}

export const ideTransport: Transport = {
  scan(io) {
    const disks = CHANNELS.flatMap((channelName, channel) => {
      io.step(`IDENTIFY the devices on the ${channelName.toLowerCase()} channel`);
      const taskFile = taskFileOf(io, channel);
      return DEVICES.flatMap((deviceName, device) => {
        const data = identify(io, taskFile, device);
        return data
          ? [
              {
                title: `Channel ${channel}, device ${device}`,
                path: `Ata(${channelName},${deviceName},0x0)`,
                identify: data,
              },
            ]
          : [];
      });
    });
    return { channelCount: CHANNELS.length, devicesPerChannel: DEVICES.length, disks };
  },
  stop(io) {
    for (const channel of CHANNELS.keys()) io.write(taskFileOf(io, channel), TaskFile.select, 0, 1);
  },
};
