/** Puts a logged packet header into words. Each dword holds the header's bytes most significant first. */
import { counted, hex, prefixedHex } from '../../../pci/numbers';
import { requesterId } from '../../units';

export type LoggedHeader = readonly [number, number, number, number];

type Form = 'address' | 'configuration' | 'completion' | 'message';
type PacketType = readonly [name: string, form: Form];

/** By the header's first byte. */
const COMMON_TYPES: Readonly<Record<number, PacketType>> = {
  0x01: ['locked memory read', 'address'],
  0x02: ['I/O read', 'address'],
  0x04: ['type 0 configuration read', 'configuration'],
  0x05: ['type 1 configuration read', 'configuration'],
  0x0a: ['completion', 'completion'],
  0x0b: ['locked completion', 'completion'],
  0x20: ['memory read', 'address'],
  0x21: ['locked memory read', 'address'],
  0x40: ['memory write', 'address'],
  0x42: ['I/O write', 'address'],
  0x44: ['type 0 configuration write', 'configuration'],
  0x45: ['type 1 configuration write', 'configuration'],
  0x4a: ['completion with data', 'completion'],
  0x4b: ['locked completion with data', 'completion'],
  0x4c: ['atomic fetch and add', 'address'],
  0x4d: ['atomic swap', 'address'],
  0x4e: ['atomic compare and swap', 'address'],
  0x5b: ['deferrable memory write', 'address'],
  0x60: ['memory write', 'address'],
  0x6c: ['atomic fetch and add', 'address'],
  0x6d: ['atomic swap', 'address'],
  0x6e: ['atomic compare and swap', 'address'],
  0x7b: ['deferrable memory write', 'address'],
};
const NON_FLIT_TYPES: typeof COMMON_TYPES = { 0x00: ['memory read', 'address'] };
/** Flit mode gives type 0 to the idle packet, so the 32-bit read moves. */
const FLIT_TYPES: typeof COMMON_TYPES = { 0x03: ['memory read', 'address'], 0x22: ['unordered memory read', 'address'], 0x61: ['unordered memory write', 'address'] };

const COMPLETION_STATUS: Readonly<Record<number, string>> = { 0: 'Successful Completion', 1: 'Unsupported Request', 2: 'Request Retry', 4: 'Completer Abort' };

const MESSAGES: Readonly<Record<number, string>> = {
  0x00: 'Unlock',
  0x01: 'Invalidate Request',
  0x02: 'Invalidate Completion',
  0x04: 'Page Request',
  0x05: 'PRG Response',
  0x10: 'LTR',
  0x12: 'OBFF',
  0x14: 'PM_Active_State_Nak',
  0x18: 'PM_PME',
  0x19: 'PME_Turn_Off',
  0x1b: 'PME_TO_Ack',
  0x20: 'Assert_INTA',
  0x21: 'Assert_INTB',
  0x22: 'Assert_INTC',
  0x23: 'Assert_INTD',
  0x24: 'Deassert_INTA',
  0x25: 'Deassert_INTB',
  0x26: 'Deassert_INTC',
  0x27: 'Deassert_INTD',
  0x30: 'ERR_COR',
  0x31: 'ERR_NONFATAL',
  0x33: 'ERR_FATAL',
  0x50: 'Set_Slot_Power_Limit',
  0x52: 'PTM Request',
  0x53: 'PTM Response',
  0x7e: 'Vendor_Defined Type 0',
  0x7f: 'Vendor_Defined Type 1',
};

const HAS_DATA = 0x40;
const HAS_FOUR_DWORDS = 0x20;

const bits = (dword: number, high: number, low: number) => (dword >>> low) % 2 ** (high - low + 1);
const functionIn = (dword: number) => requesterId(BigInt(dword >>> 16));

function packetType(code: number, isFlit: boolean): PacketType | undefined {
  if ((code & ~HAS_DATA) >> 3 === 0b00110) return ['message', 'message'];
  return (isFlit ? FLIT_TYPES : NON_FLIT_TYPES)[code] ?? COMMON_TYPES[code];
}

/** Such as "memory write, length 1 dword, requester 03:00.0, tag 0x5, address 0xfee00000". */
export function describeTlpHeader(header: LoggedHeader, isFlit: boolean): string {
  const [first, second, third, fourth] = header;
  const code = first >>> 24;
  const type = packetType(code, isFlit);
  if (!type) return `packet of unknown type 0x${hex(code, 2)}`;
  const [name, form] = type;
  const parts = [name];
  const tagIn = (dword: number) => (bits(first, 23, 23) << 9) | (bits(first, 19, 19) << 8) | bits(dword, 15, 8);
  const tag = `tag ${prefixedHex(isFlit ? bits(second, 13, 0) : tagIn(form === 'completion' ? third : second))}`;

  if (code & HAS_DATA || form === 'address' || form === 'configuration') parts.push(`length ${counted(bits(first, 9, 0) || 1024, 'dword')}`);
  parts.push(`requester ${functionIn(form === 'completion' ? third : second)}`);
  // A flit-mode message has no tag.
  if (!isFlit || form !== 'message') parts.push(tag);

  if (form === 'address') {
    const address = code & HAS_FOUR_DWORDS ? (BigInt(third) << 32n) | BigInt(fourth) : BigInt(third);
    parts.push(`address ${prefixedHex(address & ~3n)}`);
  } else if (form === 'configuration') {
    parts.push(`target ${functionIn(third)}`, `register ${prefixedHex(bits(third, 11, 2) << 2)}`);
  } else if (form === 'completion') {
    // In flit mode the status is in an optional dword, OHC-A, which a successful completion may leave out.
    const status = !isFlit ? bits(second, 15, 13) : bits(first, 16, 16) ? bits(fourth, 2, 0) : 0;
    parts.push(`completer ${functionIn(second)}`, `status ${COMPLETION_STATUS[status] ?? `reserved (${status})`}`);
  } else {
    parts.push(`code ${MESSAGES[second & 0xff] ?? `0x${hex(second & 0xff, 2)}`}`);
  }
  if (isFlit ? bits(second, 15, 15) : bits(first, 14, 14)) parts.push('poisoned');
  return parts.join(', ');
}
