import {
  COMMAND_HEADER_SIZE,
  DISK_SIGNATURE,
  Hba,
  HbaCapability,
  HbaControl,
  HOST_TO_DEVICE_FIS,
  Port,
  PortCommand,
  SCATTER_OFFSET,
} from '../../../emulator/devices/ahci';
import { AtaCommand, AtaStatus, SECTOR_SIZE } from '../../../emulator/devices/ata-disk';
import { AHCI_BAR, portBase } from '../../../emulator/devices/device';
import { SCATTER_ENTRY_SIZE, scatterEntry } from '../../../emulator/devices/scatter';
import { viewOf } from '../../../emulator/system-memory';
import { hex } from '../../../pci/numbers';
import { setBits } from '../../../registers/units';
import type { PciIo, RegisterFile } from '../pci-io';
import type { Transport } from './channels';

/** One common buffer serves each port in turn: the first command header, the received FISes, and one command table. */
const [RECEIVED, TABLE] = [0x100, 0x200];
const BUFFER_SIZE = TABLE + SCATTER_OFFSET + SCATTER_ENTRY_SIZE;
const [LINK_STATE, LINK_ESTABLISHED] = [0xf, 3];
const [FIS_DWORDS, IS_COMMAND] = [5, 0x80];

function reset(io: PciIo, hba: RegisterFile): void {
  io.write(hba, Hba.control, HbaControl.enable | HbaControl.reset);
  io.poll(hba, Hba.control, [HbaControl.reset, 0], 'the controller’s reset');
}

function identify(io: PciIo, port: RegisterFile, buffer: bigint, onBus: bigint): Uint8Array | undefined {
  io.writeAddress(port, Port.commandList, onBus);
  io.writeAddress(port, Port.receivedFis, onBus + BigInt(RECEIVED));
  io.write(port, Port.command, PortCommand.receive);
  io.poll(port, Port.taskFile, [AtaStatus.busy | AtaStatus.dataRequest, 0], 'the disk to be ready');
  const isDisk = io.read(port, Port.signature) === DISK_SIGNATURE;
  const data = !isDisk
    ? undefined
    : io.withBuffer('write', new Uint8Array(SECTOR_SIZE), (busAddress) => {
        const header = new Uint8Array(COMMAND_HEADER_SIZE);
        header.set([FIS_DWORDS, 0, 1]);
        viewOf(header).setBigUint64(8, onBus + BigInt(TABLE), true);
        io.writeMemory(buffer, header);
        io.writeMemory(buffer + BigInt(TABLE), Uint8Array.of(HOST_TO_DEVICE_FIS, IS_COMMAND, AtaCommand.identify));
        io.writeMemory(buffer + BigInt(TABLE + SCATTER_OFFSET), scatterEntry(busAddress, SECTOR_SIZE));
        io.write(port, Port.command, PortCommand.receive | PortCommand.start);
        io.write(port, Port.issue, 1);
        io.poll(port, Port.issue, [1, 0], 'IDENTIFY');
        if (io.read(port, Port.taskFile) & AtaStatus.error) io.fail('The disk refused IDENTIFY.');
      });
  io.write(port, Port.command, 0);
  io.poll(port, Port.command, [PortCommand.running | PortCommand.receiving, 0], 'the port to stop');
  return data;
}

export const ahciTransport: Transport = {
  scan(io) {
    io.step('Read CAP and PI in BAR 5, and reset the controller');
    const hba = io.bar(AHCI_BAR);
    const [capabilities, implemented] = [io.read(hba, Hba.capabilities), io.read(hba, Hba.implemented)];
    reset(io, hba);
    io.dma.is64Bit = (capabilities & HbaCapability.wide) !== 0;

    io.step('Set up a command list, and look for links');
    const buffer = io.dma.allocateCommon(BUFFER_SIZE);
    const onBus = io.dma.map('common', buffer, BUFFER_SIZE);
    const ports = setBits(BigInt(implemented)).map((number) => ({
      number,
      space: hba.space,
      base: hba.base + BigInt(portBase(number)),
    }));
    const linked = ports.filter((port) => (io.read(port, Port.link) & LINK_STATE) === LINK_ESTABLISHED);
    const disks = linked.flatMap((port) => {
      io.step(`IDENTIFY the disk on port ${port.number}, by DMA`);
      const data = identify(io, port, buffer, onBus);
      return data
        ? [
            {
              title: `Port ${port.number}`,
              path: `Sata(0x${hex(port.number).toUpperCase()},0xFFFF,0x0)`,
              identify: data,
            },
          ]
        : [];
    });
    // Ports need not be implemented in a row, so the highest can lie past their number.
    const channelCount = Math.max((capabilities & 0x1f) + 1, 32 - Math.clz32(implemented));
    return { channelCount, devicesPerChannel: capabilities & HbaCapability.portMultiplier ? 15 : 1, disks };
  },
  stop: (io) => reset(io, io.bar(AHCI_BAR)),
};
