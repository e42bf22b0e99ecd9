import { readerAt, type ConfigAccess } from '../emulator/config-access';
import type { Address } from '../pci/address';
import { Block, bytesOf } from '../registers/block';
import type { Field } from '../registers/table';

/** One function's header, or one of its capabilities, read and written field by field over the bus. */
export class BusBlock extends Block {
  constructor(
    readonly access: ConfigAccess,
    readonly address: Address,
    offset?: number,
    end?: number,
  ) {
    super(readerAt(access, address), offset, end);
  }

  /** Reads, changes and writes back single bytes, which leaves write-1-to-clear neighbours alone. */
  write(field: Field, value: number | bigint): void {
    bytesOf(field, this.offset).forEach(({ offset, shift, mask, place }) => {
      const part = (Number((BigInt(value) >> place) & 0xffn) << shift) & mask;
      const rest = mask === 0xff ? 0 : this.reader.read(offset, 1).value & ~mask;
      this.access.write(this.address, offset, 1, rest | part);
    });
  }

  writeDword(offset: number, value: number): void {
    this.access.write(this.address, offset, 4, value);
  }
}
