import type { AccessSize } from '../../../pci/config-space';
import type { PciFunction } from '../../../pci/machine';
import { bytesOf } from '../../../registers/block';
import { sectionsOf } from '../../../registers/decode';
import type { Field } from '../../../registers/table';

export interface FieldMask {
  field: Field;
  mask: number;
}

/** A field's bits within an access. `section` is where its header or capability starts. */
export function maskWithin(field: Field, section: number, offset: number, size: AccessSize): number {
  const bytes = bytesOf(field, section).filter((byte) => byte.offset >= offset && byte.offset < offset + size);
  return bytes.reduce((mask, byte) => mask | (byte.mask << (8 * (byte.offset - offset))), 0) >>> 0;
}

/** The fields that an access touches and that a write can change. */
export function writableFieldsAt(fn: PciFunction, offset: number, size: AccessSize): FieldMask[] {
  const section = sectionsOf(fn).find((each) => offset >= each.offset && offset < each.offset + each.size);
  return (section?.tables() ?? [])
    .flatMap(({ register }) => register.fields)
    .filter(({ kind, access }) => kind !== 'summary' && access.startsWith('RW'))
    .map((field) => ({ field, mask: maskWithin(field, section!.offset, offset, size) }))
    .filter(({ mask }) => mask !== 0);
}

/** The write-1-to-clear bits among them. */
export function clearableIn(fields: readonly FieldMask[]): number {
  return fields.reduce((all, { field, mask }) => (field.access.startsWith('RW1C') ? all | mask : all), 0) >>> 0;
}
