/** Writes the setpci line that sets fields, as someone would type it on the real machine. */
import { formatAddress, shortAddress } from '../../../pci/address';
import { allOnes, type AccessSize } from '../../../pci/config-space';
import type { PciFunction } from '../../../pci/machine';
import { hex } from '../../../pci/numbers';
import type { FunctionNode, Tree } from '../../../pci/tree';
import { bytesOf } from '../../../registers/block';
import { capabilitiesOf } from '../../../registers/function-capabilities';
import { headerTypeOf } from '../../../registers/identity';
import type { Field } from '../../../registers/table';
import { clearableIn, writableFieldsAt } from './field-masks';
import { CAPABILITY_NAMES, REGISTER_NAMES, WIDTH_LETTERS, type RegisterName } from './names';

interface Write {
  size: AccessSize;
  value: number;
  mask: number;
}

/** `section` is the offset of the header or capability that holds the fields. `tree` tells whether to name domain 0. */
export function setpciLine(
  node: FunctionNode,
  section: number,
  values: readonly [Field, bigint][],
  tree?: Tree,
): string {
  const { fn } = node;
  const layout = headerTypeOf(fn) ?? -1;
  const named = section === 0 ? REGISTER_NAMES.filter(({ layouts }) => layouts?.includes(layout) ?? true) : [];
  const writes = new Map<number, Write>();
  for (const [field, value] of values) {
    for (const { offset, shift, mask, place } of bytesOf(field, section)) {
      const size =
        named.find((each) => offset >= each.offset && offset < each.offset + each.size)?.size ?? sizeFor(field);
      const start = offset - (offset % size);
      const write = writes.get(start) ?? { size, value: 0, mask: 0 };
      write.value |= ((Number((value >> place) & 0xffn) << shift) & mask) << (8 * (offset - start));
      write.mask |= mask << (8 * (offset - start));
      writes.set(start, write);
    }
  }
  const operations = [...writes].map(([offset, { size, value, mask }]) => {
    // setpci writes back what it read outside the mask, which would clear the status bits that are set.
    const safeMask = (mask | clearableIn(writableFieldsAt(fn, offset, size))) >>> 0;
    const maskText = safeMask === allOnes(size) ? '' : `:${hex(safeMask, 2 * size)}`;
    return `${registerText(fn, named, section, offset, size)}=${hex(value >>> 0, 2 * size)}${maskText}`;
  });
  // Without a domain, -s selects that address in every domain.
  const isAmbiguous = tree?.nodes.some(({ address }) => address.domain !== 0);
  return `setpci -s ${(isAmbiguous ? formatAddress : shortAddress)(node.address)} ${operations.join(' ')}`;
}

function sizeFor({ register: { offset, width } }: Field): AccessSize {
  return ([4, 2] as const).find((size) => offset % size === 0 && (width / 8) % size === 0) ?? 1;
}

function registerText(
  fn: PciFunction,
  named: RegisterName[],
  section: number,
  offset: number,
  size: AccessSize,
): string {
  const width = `.${WIDTH_LETTERS[size]}`;
  const { capabilities } = capabilitiesOf(fn);
  const capability = capabilities.find((each) => each.offset === section);
  if (capability?.id === undefined) return named.find((each) => each.offset === offset)?.name ?? hex(offset, 2) + width;
  const { space, id } = capability;
  const isSameKind = (other: { space: string; id: number | undefined }) => other.space === space && other.id === id;
  const name =
    CAPABILITY_NAMES.find(isSameKind)?.name ?? (space === 'standard' ? `CAP${hex(id, 2)}` : `ECAP${hex(id, 4)}`);
  const instance = capabilities.filter(isSameKind).indexOf(capability);
  return `${name}+${hex(offset - section, 2)}${width}${instance > 0 ? `@${hex(instance)}` : ''}`;
}
