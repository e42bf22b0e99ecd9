import type { SourceSummary } from '../formats/listing';
import type { Machine } from '../pci/machine';
import type { NameTable } from '../pci/name-table';
import type { Warning } from '../pci/problems';
import { treeOf, type Tree } from '../pci/tree';

/** A machine with what every view of it needs. It never changes: new input or an allocation makes another. */
export interface OpenMachine {
  title: string;
  machine: Machine;
  tree: Tree;
  names: NameTable;
  sources: SourceSummary[];
  /** From reading the input. `damageIn` finds those that the machine itself shows. */
  warnings: Warning[];
}

export function withMachine(base: Omit<OpenMachine, 'machine' | 'tree'>, machine: Machine): OpenMachine {
  return { ...base, machine, tree: treeOf(machine) };
}

/** Computes something of an open machine once. */
export function cached<Result>(compute: (open: OpenMachine) => Result): (open: OpenMachine) => Result {
  const results = new WeakMap<OpenMachine, Result>();
  return (open) => {
    if (!results.has(open)) results.set(open, compute(open));
    return results.get(open)!;
  };
}
