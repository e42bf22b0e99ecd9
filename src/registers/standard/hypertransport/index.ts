import type { CapabilityDefinition } from '../../capability';
import { blockLayout } from './blocks';
import { primaryLayout, secondaryLayout } from './interfaces';
import { BLOCK_NAMES, INTERFACE_NAMES, InterfaceType, untypedCommand } from './type';

export const hyperTransport: CapabilityDefinition = {
  space: 'standard',
  id: 0x08,
  name: 'HyperTransport',
  short: 'HT',
  lspci: ['HyperTransport'],
  layout(block) {
    const [side, type] = [block.read(untypedCommand.interfaceType), block.read(untypedCommand.blockType)];
    if (side === InterfaceType.primary) return primaryLayout(block);
    if (side === InterfaceType.secondary) return secondaryLayout(block);
    return type === undefined ? [untypedCommand] : blockLayout(block, type);
  },
  variant(block) {
    const name = INTERFACE_NAMES[block.read(untypedCommand.interfaceType) ?? -1] ?? BLOCK_NAMES[block.read(untypedCommand.blockType) ?? -1];
    return name === undefined ? undefined : { name: `HyperTransport: ${name}`, short: 'HT' };
  },
};
