/** A legacy IDE controller: two channels of two devices, driven through their task files. */
import { classOf } from '../../registers/identity';
import { viewOf } from '../system-memory';
import { ATA_ABORTED, ATA_IDLE, AtaCommand, AtaStatus, identifyData, SECTOR_SIZE } from './ata-disk';
import type { Device, Model } from './device';
import { IDE_CLASS } from './ide-ports';

export const TaskFile = { data: 0, error: 1, features: 1, count: 2, select: 6, status: 7, command: 7 } as const;
export const SECOND_DEVICE = 0x10;
/** Kept after the task file: how much of the sector has been read. */
const POSITION = 8;

const CHANNELS: Readonly<Record<string, number>> = { bar0: 0, ide0: 0, bar2: 1, ide1: 1 };

function selectedOn(device: Device, channel: number) {
  const store = `ide${channel}`;
  const position = 2 * channel + ((device.get(store, TaskFile.select, 1) ?? 0) & SECOND_DEVICE ? 1 : 0);
  return { store, position, isPresent: device.settings.disks.includes(position) };
}

export const ide: Model = {
  name: 'ide',
  title: 'IDE controller',
  settings: ['disks', 'pioMode', 'udmaMode', 'isSilent'],
  isFor: (fn) => classOf(fn) === IDE_CLASS,
  read(device, { resource, offset, size }) {
    const channel = CHANNELS[resource];
    if (channel === undefined || offset > TaskFile.status) return undefined;
    const { store, position, isPresent } = selectedOn(device, channel);
    if (!isPresent) return 0;
    const status = device.get(store, TaskFile.status, 1) ?? ATA_IDLE;
    if (offset !== TaskFile.data) return offset === TaskFile.status ? status : (device.get(store, offset, 1) ?? 0);
    if (!(status & AtaStatus.dataRequest)) return 0;
    const at = device.get(store, POSITION, 2) ?? 0;
    const end = Math.min(SECTOR_SIZE, at + Math.max(2, size));
    device.put(store, POSITION, end, 2);
    if (end === SECTOR_SIZE) device.put(store, TaskFile.status, ATA_IDLE, 1);
    const data = viewOf(identifyData(position, device.settings));
    return (end - at === 4 ? data.getUint32(at, true) : data.getUint16(at % SECTOR_SIZE, true)) % 2 ** (8 * size);
  },
  write(device, { resource, offset }, value) {
    const channel = CHANNELS[resource];
    if (channel === undefined || offset > TaskFile.command) return false;
    const { store, isPresent } = selectedOn(device, channel);
    if (offset === TaskFile.select) device.forget(store);
    if (offset !== TaskFile.command) {
      if (offset > TaskFile.features && value !== 0) device.put(store, offset, value & 0xff, 1);
      return true;
    }
    if (!isPresent) return true;
    const outcomes: Record<number, number> = {
      [AtaCommand.identify]: AtaStatus.dataRequest,
      [AtaCommand.setFeatures]: 0,
    };
    const outcome = outcomes[value] ?? AtaStatus.error;
    device.put(store, TaskFile.status, device.settings.isSilent ? AtaStatus.busy : ATA_IDLE | outcome, 1);
    device.put(store, TaskFile.error, outcome === AtaStatus.error ? ATA_ABORTED : 0, 1);
    device.put(store, POSITION, 0, 2);
    return true;
  },
};
