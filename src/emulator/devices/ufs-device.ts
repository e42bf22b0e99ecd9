/** The flash device behind a UFS host controller: it answers one UPIU with another. */
import { viewOf } from '../system-memory';
import type { Device } from './device';
import {
  CHECK_CONDITION,
  DescriptorId,
  DEVICE_INIT_FLAG,
  MOST_UNITS,
  Query,
  Scsi,
  SENSE_CODE_OFFSET,
  SenseCode,
  UNIT_COUNT_OFFSET,
  UnitDescriptor,
  Upiu,
  UpiuType,
} from './ufs-protocol';

/** The command's data buffers, which the controller reaches by DMA. */
export interface DataPhase {
  send(bytes: Uint8Array): void;
  receive(length: number): Uint8Array;
}

const [BLOCK_SHIFT, BLOCK_COUNT] = [12, 2 ** 20];
const BLOCK_SIZE = 2 ** BLOCK_SHIFT;
const MOST_BLOCKS_AT_ONCE = 16;
const QueryRefusal = { index: 0xfc, id: 0xfd, opcode: 0xfe } as const;
const [TARGET_FAILURE, ILLEGAL_REQUEST] = [1, 5];

export function respond(device: Device, request: Uint8Array, data: DataPhase): Uint8Array {
  const type = request[Upiu.type]!;
  const header = new Uint8Array(Upiu.size);
  header.set([type | UpiuType.response, 0, request[Upiu.unit]!, request[Upiu.tag]!]);
  const segment =
    type === UpiuType.query
      ? query(device, request, header)
      : type === UpiuType.command
        ? command(device, request, header, data)
        : undefined;
  viewOf(header).setUint16(Upiu.dataLength, segment?.length ?? 0);
  return Uint8Array.from([...header, ...(segment ?? [])]);
}

function query({ settings: { units } }: Device, request: Uint8Array, header: Uint8Array): Uint8Array | undefined {
  const [opcode, id, index = 0] = request.subarray(Upiu.opcode);
  header.set(request.subarray(Upiu.opcode, Upiu.index + 1), Upiu.opcode);
  const refuse = (code: number) => void (header[Upiu.response] = code);
  if (opcode === Query.setFlag || opcode === Query.readFlag) {
    // Initialisation is over by the time anyone asks, and the device then clears the flag.
    header[Upiu.flag] = opcode === Query.setFlag ? 1 : 0;
    return id === DEVICE_INIT_FLAG ? undefined : refuse(QueryRefusal.id);
  }
  if (opcode !== Query.readDescriptor) return refuse(QueryRefusal.opcode);
  if (id !== DescriptorId.device && id !== DescriptorId.unit) return refuse(QueryRefusal.id);
  if (index >= MOST_UNITS) return refuse(QueryRefusal.index);
  const descriptor = new Uint8Array(id === DescriptorId.unit ? UnitDescriptor.size : 0x40);
  descriptor.set([descriptor.length, id]);
  if (id === DescriptorId.device) descriptor[UNIT_COUNT_OFFSET] = units.length;
  else descriptor[UnitDescriptor.index] = index;
  if (id === DescriptorId.unit && units.includes(index)) {
    descriptor[UnitDescriptor.isEnabled] = 1;
    descriptor[UnitDescriptor.blockShift] = BLOCK_SHIFT;
    viewOf(descriptor).setBigUint64(UnitDescriptor.blockCount, BigInt(BLOCK_COUNT));
  }
  return descriptor.subarray(0, viewOf(request).getUint16(Upiu.queryLength));
}

function command(device: Device, request: Uint8Array, header: Uint8Array, data: DataPhase): Uint8Array | undefined {
  const code = execute(device, request[Upiu.unit]!, viewOf(request.subarray(Upiu.cdb)), data);
  if (code === undefined) return undefined;
  header.set([TARGET_FAILURE, CHECK_CONDITION], Upiu.response);
  const sense = new Uint8Array(20);
  sense.set([0, 18, 0x70, 0, ILLEGAL_REQUEST, 0, 0, 0, 0, 10]);
  sense[SENSE_CODE_OFFSET] = code;
  return sense;
}

/** Returns the sense code if the command fails. */
function execute(device: Device, unit: number, cdb: DataView, data: DataPhase): number | undefined {
  if (!device.settings.units.includes(unit)) return SenseCode.noSuchUnit;
  const opcode = cdb.getUint8(0);
  if (opcode === Scsi.read || opcode === Scsi.write) {
    const [first, count] = [cdb.getUint32(2), cdb.getUint16(7)];
    if (first + count > BLOCK_COUNT) return SenseCode.outOfRange;
    if (count > MOST_BLOCKS_AT_ONCE) return SenseCode.invalidField;
    const [store, start, length] = [`unit${unit}`, first * BLOCK_SIZE, count * BLOCK_SIZE];
    const byteAt = (at: number) => device.get(store, start + at, 1) ?? 0;
    if (opcode === Scsi.read) data.send(Uint8Array.from({ length }, (_, at) => byteAt(at)));
    else data.receive(length).forEach((byte, at) => byte !== byteAt(at) && device.put(store, start + at, byte, 1));
  } else if (opcode === Scsi.inquiry) {
    const names = new TextEncoder().encode('pcilens Modelled unit   1.0 ');
    data.send(Uint8Array.of(0, 0, 6, 2, 31, 0, 0, 2, ...names).subarray(0, cdb.getUint16(3)));
  } else if (opcode === Scsi.readCapacity) {
    const capacity = new Uint8Array(8);
    viewOf(capacity).setUint32(0, BLOCK_COUNT - 1);
    viewOf(capacity).setUint32(4, BLOCK_SIZE);
    data.send(capacity);
  } else if (opcode !== Scsi.testUnitReady) return SenseCode.invalidCommand;
  return undefined;
}
