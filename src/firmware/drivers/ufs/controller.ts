/** Drives a UFS host controller: brings it up, and passes one UPIU at a time through its first slot. */
import { SCATTER_ENTRY_SIZE, scatterEntry } from '../../../emulator/devices/scatter';
import {
  Descriptor,
  Hci,
  HCI_64_BIT,
  HciInterrupt,
  HciStatus,
  LINK_STARTUP,
  Upiu,
} from '../../../emulator/devices/ufs-protocol';
import { viewOf } from '../../../emulator/system-memory';
import { prefixedHex } from '../../../pci/numbers';
import type { PciIo, RegisterFile } from '../pci-io';

/** One common buffer holds the descriptor, then the request, the response and the table of buffers. */
const [COMMAND, RESPONSE, SCATTER] = [0x80, 0x20, 0x100];
const BUFFER_SIZE = COMMAND + SCATTER + SCATTER_ENTRY_SIZE;
const UFS_STORAGE = 0x10;
const DIRECTIONS = { read: 1 << 1, write: 2 << 1 };
const NOT_DONE = 0x0f;

export interface Payload {
  /** What the bus master does. */
  direction: 'read' | 'write';
  busAddress: bigint;
  length: number;
}

export class UfsController {
  private readonly registers: RegisterFile;

  constructor(readonly io: PciIo) {
    this.registers = io.bar('first memory');
    io.dma.is64Bit = (io.read(this.registers, Hci.capabilities) & HCI_64_BIT) !== 0;
  }

  setEnabled(isEnabled: boolean): void {
    this.io.write(this.registers, Hci.enable, Number(isEnabled));
    this.io.poll(
      this.registers,
      Hci.enable,
      [1, Number(isEnabled)],
      `the controller to ${isEnabled ? 'start' : 'stop'}`,
    );
  }

  startLink(): void {
    const { io, registers } = this;
    const { linkCommandReady, devicePresent } = HciStatus;
    io.poll(registers, Hci.status, [linkCommandReady, linkCommandReady], 'the link layer');
    io.write(registers, Hci.linkCommand, LINK_STARTUP);
    this.acknowledge(HciInterrupt.linkCommandDone, 'link startup');
    if (io.read(registers, Hci.linkResult) & 0xff || !(io.read(registers, Hci.status) & devicePresent))
      io.fail('The link to the UFS device did not start.');
  }

  startList(): void {
    const { io, registers } = this;
    io.writeAddress(registers, Hci.list, io.dma.map('common', io.dma.allocateCommon(BUFFER_SIZE), BUFFER_SIZE));
    io.write(registers, Hci.run, 1);
  }

  /** Gives the response UPIU. */
  exchange(request: Uint8Array, what: string, payload?: Payload): Uint8Array {
    const { io, registers } = this;
    const list = io.dma.mappings.find(({ direction }) => direction === 'common');
    if (!list) return io.fail('Its request list is no longer mapped. Disconnect it, and connect it again.');
    const image = new Uint8Array(BUFFER_SIZE);
    const view = viewOf(image);
    image[Descriptor.kind] = UFS_STORAGE | (payload ? DIRECTIONS[payload.direction] : 0);
    image[Descriptor.status] = NOT_DONE;
    view.setBigUint64(Descriptor.command, list.busAddress + BigInt(COMMAND), true);
    view.setUint16(Descriptor.responseLength, (SCATTER - RESPONSE) / 4, true);
    view.setUint16(Descriptor.responseOffset, RESPONSE / 4, true);
    view.setUint16(Descriptor.scatterCount, payload ? 1 : 0, true);
    view.setUint16(Descriptor.scatterOffset, SCATTER / 4, true);
    image.set(request, COMMAND);
    // A buffer's length counts whole dwords.
    if (payload) image.set(scatterEntry(payload.busAddress, (payload.length + 3) & ~3), COMMAND + SCATTER);
    io.writeMemory(list.base, image);

    io.write(registers, Hci.doorbell, 1);
    this.acknowledge(HciInterrupt.transferDone, what);
    const [status] = io.readMemory(list.base + BigInt(Descriptor.status), 1);
    if (status !== 0) io.fail(`The controller ended ${what} with status ${prefixedHex(status!)}.`);
    const response = io.readMemory(list.base + BigInt(COMMAND + RESPONSE), SCATTER - RESPONSE);
    return response.subarray(0, Upiu.size + viewOf(response).getUint16(Upiu.dataLength));
  }

  private acknowledge(interrupt: number, what: string): void {
    this.io.poll(this.registers, Hci.interrupts, [interrupt, interrupt], what);
    this.io.write(this.registers, Hci.interrupts, interrupt);
  }
}
