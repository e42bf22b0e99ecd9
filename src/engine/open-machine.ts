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

/** Computes something of an open machine, or of its tree, once. */
export function cached<Result, Key extends OpenMachine | Tree = OpenMachine>(
  compute: (open: Key) => Result,
): (open: Key) => Result {
  const results = new WeakMap<Key, Result>();
  return (open) => {
    let result = results.get(open);
    if (result === undefined && !results.has(open)) results.set(open, (result = compute(open)));
    return result as Result;
  };
}
