import type { SourceSummary } from '../formats/listing';
import type { Step } from '../pci/history';
import type { Machine } from '../pci/machine';
import type { NameTable } from '../pci/name-table';
import type { Warning } from '../pci/problems';
import { treeOf, type Tree } from '../pci/tree';

/** A machine with what every view of it needs. It never changes: new input, an edit or an allocation makes another. */
export interface OpenMachine {
  title: string;
  machine: Machine;
  tree: Tree;
  /** The changes that led to it from the input, oldest first. */
  history: Step[];
  /** The earlier machine that the views compare it with. */
  baseline?: { open: OpenMachine; showsVolatile: boolean };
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
