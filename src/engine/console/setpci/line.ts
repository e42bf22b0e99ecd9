/** Writes the setpci line that sets fields, as someone would type it on the real machine. */
import { shortAddress } from '../../../pci/address';
import { hex } from '../../../pci/numbers';
import type { FunctionNode } from '../../../pci/tree';
import { bytesOf } from '../../../registers/block';
import type { Field } from '../../../registers/table';

/** `section` is the offset of the header or capability that holds the fields. */
export function setpciLine(node: FunctionNode, section: number, values: readonly [Field, bigint][]): string {
  const writes = values.flatMap(([field, value]) =>
    bytesOf(field, section).map(
      ({ offset, shift, mask, place }) =>
        `${hex(offset, 2)}.b=${hex((Number((value >> place) & 0xffn) << shift) & mask, 2)}:${hex(mask, 2)}`,
    ),
  );
  return `setpci -s ${shortAddress(node.address)} ${writes.join(' ')}`;
}
