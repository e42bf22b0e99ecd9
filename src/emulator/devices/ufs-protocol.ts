/** The numbers that a UFS host controller, its device and its driver agree on. */

export const UFS_CLASS = 0x0109;

export const Hci = {
  capabilities: 0x00,
  version: 0x08,
  interrupts: 0x20,
  status: 0x30,
  enable: 0x34,
  list: 0x50,
  doorbell: 0x58,
  run: 0x60,
  linkCommand: 0x90,
  linkResult: 0x98,
} as const;
export const HCI_64_BIT = 1 << 24;
export const HciInterrupt = { transferDone: 1, linkCommandDone: 1 << 10 } as const;
export const HciStatus = { devicePresent: 1, listReady: 2, taskListReady: 4, linkCommandReady: 8 } as const;
export const LINK_STARTUP = 0x16;

/** A transfer request descriptor. Its offsets into the command descriptor count dwords. */
export const Descriptor = {
  size: 32,
  kind: 3,
  status: 8,
  command: 16,
  responseLength: 24,
  responseOffset: 26,
  scatterCount: 28,
  scatterOffset: 30,
} as const;

/** A UPIU's fields. Those of more than a byte are big-endian. */
export const Upiu = {
  type: 0,
  flags: 1,
  unit: 2,
  tag: 3,
  queryFunction: 5,
  response: 6,
  status: 7,
  dataLength: 10,
  transferLength: 12,
  opcode: 12,
  id: 13,
  index: 14,
  cdb: 16,
  queryLength: 18,
  flag: 23,
  size: 32,
} as const;
export const UpiuType = { nop: 0x00, command: 0x01, query: 0x16, response: 0x20 } as const;
export const Query = { readDescriptor: 1, readFlag: 5, setFlag: 6 } as const;
export const DescriptorId = { device: 0, unit: 2 } as const;
export const DEVICE_INIT_FLAG = 1;
export const UNIT_COUNT_OFFSET = 6;
export const UnitDescriptor = { size: 0x23, index: 2, isEnabled: 3, blockShift: 0x0a, blockCount: 0x0b } as const;
export const MOST_UNITS = 8;

export const Scsi = { testUnitReady: 0x00, inquiry: 0x12, readCapacity: 0x25, read: 0x28, write: 0x2a } as const;
export const CHECK_CONDITION = 2;
/** In the sense data, which follows two bytes of length. */
export const SENSE_CODE_OFFSET = 2 + 12;
export const SenseCode = { invalidCommand: 0x20, outOfRange: 0x21, invalidField: 0x24, noSuchUnit: 0x25 } as const;
