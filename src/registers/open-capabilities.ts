/** A function's capabilities with their names and tables. */
import type { PciFunction } from '../pci/machine';
import { hex } from '../pci/numbers';
import type { Block } from './block';
import { headerOf, layoutOf } from './capability';
import { definitionOf } from './catalogue';
import { capabilitiesOf, capabilityBlock, ownerOf } from './function-capabilities';
import { express } from './standard/express';
import type { Table } from './table';
import { blockOf, type Capability } from './walk';

export interface OpenCapability extends Capability {
  name: string;
  short: string;
  block: Block;
  /** Its header, then those of its registers that start inside it. */
  tables(): readonly Table[];
  explanation(): string[];
}

export function openCapabilities(fn: PciFunction): OpenCapability[] {
  const owner = ownerOf(fn, capabilityBlock(fn, express));
  return capabilitiesOf(fn).capabilities.map((capability) => {
    const block = blockOf(fn.config, capability);
    const definition = definitionOf(capability.space, capability.id);
    const id = capability.id === undefined ? '?' : `0x${hex(capability.id, 2)}`;
    const { name, short } = definition?.variant?.(block, owner) ??
      definition ?? { name: `Unknown capability ${id}`, short: id };
    const body = () => (definition ? layoutOf(definition, block, owner) : []);
    return {
      space: capability.space,
      id: capability.id,
      offset: capability.offset,
      size: capability.size,
      version: capability.version,
      name,
      short,
      block,
      tables: () => [headerOf(capability.space), ...body().filter(({ register }) => register.offset < capability.size)],
      explanation: () => definition?.explain?.(block, owner) ?? [],
    };
  });
}
