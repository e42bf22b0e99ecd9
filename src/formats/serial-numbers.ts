/** Finding and removing what identifies one physical device. */
import { STANDARD_SIZE } from '../pci/config-space';
import { mapMachine, type Machine, type PciFunction } from '../pci/machine';
import { bytesToHex } from '../pci/numbers';
import { Block } from '../registers/block';
import { extendedHeader } from '../registers/capability';
import { capabilitiesOf } from '../registers/function-capabilities';

const SERIAL_NUMBER_ID = 0x03;
const SERIAL_LENGTH = 8;
/** Vendors put serial numbers, MAC addresses and GUIDs in any field of their product data, so only these stay. */
const HARMLESS_PRODUCT_DATA =
  /^(?:Product Name:|Read-only fields:|Read\/write fields:|End$|Not readable|No end tag|\[(?:PN|EC|RV|RW)\])/;
const MENTIONS_SERIAL = /serial|\[(?:SN|V\w|Y\w|Z\w|NA)\]|[gu]uid|(?:[0-9a-f]{2}[-:]){5}[0-9a-f]{2}/i;

function serialOffsets(fn: PciFunction): number[] {
  return capabilitiesOf(fn)
    .capabilities.filter(({ space, id }) => space === 'extended' && id === SERIAL_NUMBER_ID)
    .map(({ offset }) => offset + 4);
}

/** A list that is damaged or has a gap may not lead to the serial number, so its header is looked for everywhere. */
function strandedSerialOffsets(fn: PciFunction): number[] {
  const { complete, faults } = capabilitiesOf(fn);
  if (complete && faults.length === 0) return [];
  const offsets: number[] = [];
  for (let at = STANDARD_SIZE; at + 4 + SERIAL_LENGTH <= fn.config.size; at += 4) {
    const header = new Block(fn.config, at);
    if (header.read(extendedHeader.id) === SERIAL_NUMBER_ID && header.read(extendedHeader.version) === 1)
      offsets.push(at + 4);
  }
  return offsets;
}

export function serialNumberOf(fn: PciFunction): string | undefined {
  const offset = serialOffsets(fn).find((at) => fn.config.isKnown(at, at + SERIAL_LENGTH));
  return offset === undefined ? undefined : bytesToHex(fn.config.bytes.subarray(offset, offset + SERIAL_LENGTH));
}

export function hasSerialNumbers(fn: PciFunction): boolean {
  return withoutSerials(fn) !== fn;
}

/** A copy in which serial numbers are unknown. */
export function stripSerials(machine: Machine): Machine {
  return mapMachine(machine, withoutSerials);
}

function withoutSerials(fn: PciFunction): PciFunction {
  const { bytes } = fn.config;
  const offsets = [...serialOffsets(fn), ...strandedSerialOffsets(fn)].filter((at) =>
    bytes.subarray(at, at + SERIAL_LENGTH).some(Boolean),
  );
  const vitalProductData = fn.facts.vitalProductData?.filter((line) => HARMLESS_PRODUCT_DATA.test(line));
  const unreadLines = fn.facts.unreadLines?.filter((line) => !MENTIONS_SERIAL.test(line));
  const log = fn.facts.log?.filter(({ text }) => !MENTIONS_SERIAL.test(text));
  const stated = fn.facts.part;
  const part = stated?.options.serial ? { ...stated, options: { ...stated.options, serial: 'removed' } } : stated;
  const linesStay =
    part === stated &&
    log?.length === fn.facts.log?.length &&
    vitalProductData?.length === fn.facts.vitalProductData?.length &&
    unreadLines?.length === fn.facts.unreadLines?.length;
  if (offsets.length === 0 && linesStay) return fn;

  const config = fn.config.clone();
  const quoted = fn.facts.quoted && { ...fn.facts.quoted };
  for (const offset of offsets) {
    const serial = bytes.subarray(offset, offset + SERIAL_LENGTH);
    // Some devices repeat it in registers of their own. A value with few different bytes could match by chance.
    const places = new Set(serial).size < 5 ? [offset] : occurrences(bytes, serial);
    for (const at of places) config.forget(at, at + SERIAL_LENGTH);
    delete quoted?.[offset * 8];
  }
  return { ...fn, config, facts: { ...fn.facts, quoted, vitalProductData, unreadLines, log, part } };
}

function occurrences(bytes: Uint8Array, pattern: Uint8Array): number[] {
  const found: number[] = [];
  for (let at = 0; at < bytes.length; at += 4) {
    if (pattern.every((byte, index) => bytes[at + index] === byte)) found.push(at);
  }
  return found;
}
