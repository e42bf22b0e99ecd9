import type { Address } from '../pci/address';
import type { AccessSize, Bits, ConfigReader } from '../pci/config-space';

/** All that firmware can do to a machine: configuration reads and writes. An absent function reads all ones. */
export interface ConfigAccess {
  read(address: Address, offset: number, size: AccessSize): Bits;
  write(address: Address, offset: number, size: AccessSize, value: number): void;
}

export function readerAt(access: ConfigAccess, address: Address): ConfigReader {
  return { read: (offset, size) => access.read(address, offset, size) };
}
