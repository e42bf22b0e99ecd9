/** A copy of a machine that an edit changes in place. */
import type { PciFunction } from '../../pci/machine';
import { WritableBlock } from '../../registers/block';
import type { CapabilityDefinition } from '../../registers/capability';
import { capabilityBlock } from '../../registers/function-capabilities';
import { withMachine, type OpenMachine } from '../open-machine';

export const copyOf = (fn: PciFunction): PciFunction => ({ ...fn, children: fn.children.map(copyOf) });

/** Its lists of functions are its own. Its `tree` keeps the addresses from before the edit. */
export function draftOf(open: OpenMachine): OpenMachine {
  const roots = open.machine.roots.map((root) => ({ ...root, functions: root.functions.map(copyOf) }));
  return withMachine(open, { ...open.machine, roots });
}

/** Gives a draft's function bytes and facts of its own, and returns its header. */
export function edit(fn: PciFunction): WritableBlock {
  Object.assign(fn, { config: fn.config.clone(), facts: { ...fn.facts } });
  return new WritableBlock(fn.config);
}

/** Valid until the function is next given to `edit`. */
export function editCapability(fn: PciFunction, definition: CapabilityDefinition): WritableBlock | undefined {
  const block = capabilityBlock(fn, definition);
  return block && new WritableBlock(edit(fn).config, block.offset, block.end);
}

export const withDescendants = (functions: PciFunction[]): PciFunction[] =>
  functions.flatMap((fn) => [fn, ...withDescendants(fn.children)]);
