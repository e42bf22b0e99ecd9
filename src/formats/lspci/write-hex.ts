import { formatAddress } from '../../pci/address';
import { bytesToHex, hex } from '../../pci/numbers';
import { sortedByAddress, type Tree } from '../../pci/tree';

/** What `lspci -D -n -xxxx` prints and `lspci -F` reads, a function at a time. Unknown bits are hints or zero. */
export function* writeLspciHex(tree: Tree): Generator<string> {
  for (const { address, fn } of sortedByAddress(tree.nodes)) {
    const { bytes } = fn.config;
    const word = (offset: number) => hex(fn.config.read(offset, 2).value, 4);
    let text = `${formatAddress(address)} ${word(0x0a)}: ${word(0)}:${word(2)}\n`;
    for (let at = 0; at < bytes.length; at += 16)
      text += `${hex(at, 2)}: ${bytesToHex(bytes.subarray(at, at + 16), ' ')}\n`;
    yield `${text}\n`;
  }
}
