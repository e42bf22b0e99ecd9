import type { Address } from '../pci/address';
import type { ConfigSpace } from '../pci/config-space';
import type { Facts, Machine } from '../pci/machine';
import type { Warning } from '../pci/problems';
import { treeOf } from '../pci/tree';

/** A function as an input lists it: by address, not yet placed in a tree. */
export interface ListedFunction {
  address: Address;
  config: ConfigSpace;
  facts: Facts;
  /** The bridge above it, where the input names that. */
  parent?: Address;
}

/** One command's output: one view of one machine. */
export interface Listing {
  source: string;
  line?: number;
  functions: ListedFunction[];
  warnings: Warning[];
  /** The same functions as a finished tree, where the input was one. */
  machine?: Machine;
}

export function listingOf(source: string, machine: Machine, warnings: Warning[]): Listing {
  const functions = treeOf(machine).nodes.map(({ address, fn, parent }) => ({
    address,
    config: fn.config,
    facts: fn.facts,
    parent: parent?.address,
  }));
  return { source, functions, warnings, machine };
}
