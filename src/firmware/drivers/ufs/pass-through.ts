/** SCSI commands and queries, carried in UPIUs. */
import { Query, Scsi, SENSE_CODE_OFFSET, SenseCode, Upiu, UpiuType } from '../../../emulator/devices/ufs-protocol';
import { viewOf } from '../../../emulator/system-memory';
import { prefixedHex } from '../../../pci/numbers';
import type { UfsController } from './controller';

const [READS, WRITES] = [0x40, 0x20];
const SENSE_WORDS: Readonly<Record<number, string>> = {
  [SenseCode.invalidCommand]: 'it does not know the command',
  [SenseCode.outOfRange]: 'the block lies past its end',
  [SenseCode.noSuchUnit]: 'there is no such unit',
};

export function query(controller: UfsController, opcode: number, id: number, index = 0): Uint8Array {
  const request = new Uint8Array(Upiu.size);
  request[Upiu.type] = UpiuType.query;
  request[Upiu.queryFunction] = opcode === Query.setFlag ? 0x81 : 0x01;
  request.set([opcode, id, index], Upiu.opcode);
  if (opcode === Query.readDescriptor) viewOf(request).setUint16(Upiu.queryLength, 0x80);
  const response = controller.exchange(request, 'a query');
  if (response[Upiu.response])
    controller.io.fail(`The device refused a query with code ${prefixedHex(response[Upiu.response]!)}.`);
  return response;
}

/** `data` is the bytes to send, or how many to receive. Gives those bytes. */
export function scsi(controller: UfsController, unit: number, cdb: Uint8Array, data: Uint8Array | number): Uint8Array {
  const isSending = typeof data !== 'number';
  const bytes = isSending ? data : new Uint8Array(data);
  const request = new Uint8Array(Upiu.size);
  request.set([UpiuType.command, isSending ? WRITES : READS, unit]);
  viewOf(request).setUint32(Upiu.transferLength, bytes.length);
  request.set(cdb, Upiu.cdb);
  const direction = isSending ? 'read' : 'write';
  return controller.io.withBuffer(direction, bytes, (busAddress) => {
    const response = controller.exchange(request, 'a SCSI command', { direction, busAddress, length: bytes.length });
    const code = response[Upiu.size + SENSE_CODE_OFFSET] ?? 0;
    if (response[Upiu.status])
      controller.io.fail(
        `Logical unit ${unit} refused the command: ${SENSE_WORDS[code] ?? `sense code ${prefixedHex(code)}`}.`,
      );
  });
}

export function inquire(controller: UfsController, unit: number): string {
  const data = scsi(controller, unit, Uint8Array.of(Scsi.inquiry, 0, 0, 0, 36), 36);
  return String.fromCharCode(...data.subarray(16, 32)).trim();
}

export function capacityOf(controller: UfsController, unit: number): { blocks: number; blockSize: number } {
  const data = viewOf(scsi(controller, unit, Uint8Array.of(Scsi.readCapacity), 8));
  return { blocks: data.getUint32(0) + 1, blockSize: data.getUint32(4) };
}

/** Reads one block, or writes `bytes` to its start and zeros after them. */
export function transferBlock(controller: UfsController, unit: number, block: number, bytes?: Uint8Array): Uint8Array {
  const { blockSize } = capacityOf(controller, unit);
  if (bytes && bytes.length > blockSize)
    controller.io.fail(`A block holds ${blockSize} bytes. Give no more than that.`);
  const cdb = Uint8Array.of(bytes ? Scsi.write : Scsi.read, 0, 0, 0, 0, 0, 0, 0, 1, 0);
  viewOf(cdb).setUint32(2, block);
  return scsi(
    controller,
    unit,
    cdb,
    bytes ? Uint8Array.from({ length: blockSize }, (_, at) => bytes[at] ?? 0) : blockSize,
  );
}
