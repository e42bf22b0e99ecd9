/** The saved file, which is also what a link packs. docs/sharing.md describes it. */
import { isSameFunction, type Step } from '../../pci/history';
import type { Machine, PciFunction } from '../../pci/machine';
import { prefixedHex } from '../../pci/numbers';
import type { Warning } from '../../pci/problems';
import { treeOf, type Tree } from '../../pci/tree';
import type { SourceSummary } from '../listing';
import { toSparseHex } from './sparse-hex';

export const SAVED_FORMAT = 'pcilens-machine';
export const SAVED_VERSION = 1;

export interface SavedMachine {
  title: string;
  machine: Machine;
  /** What was damaged or skipped in the input that it was read from. */
  warnings: Warning[];
  sources?: SourceSummary[];
  history?: Step[];
}

export function writeSaved({ title, machine, warnings, sources, history = [] }: SavedMachine): string {
  const trees = [...history.map(({ before }) => treeOf(before)), treeOf(machine)];
  const steps = history.map(({ command, before }, at) => ({
    command,
    ...savedMachine(before, trees[at]!, trees[at + 1]),
  }));
  const document = {
    format: SAVED_FORMAT,
    version: SAVED_VERSION,
    title,
    warnings: warnings.map(({ message, line }) => ({ message, line })),
    sources,
    ...savedMachine(machine, trees.at(-1)!),
    history: steps.length > 0 ? steps : undefined,
  };
  return JSON.stringify(document, (_, value: unknown) => (typeof value === 'bigint' ? prefixedHex(value) : value));
}

/** Where a function's parent and root are in the lists. */
function placesIn({ nodes, roots }: Tree): ({ parent: number } | { root: number })[] {
  const numbers = new Map<object, number>(
    [nodes, roots].flatMap((list) => list.map((each, at) => [each, at] as const)),
  );
  return nodes.map(({ parent, root }) => (parent ? { parent: numbers.get(parent)! } : { root: numbers.get(root)! }));
}

/** A run of functions that `later` holds unchanged, and in the same order, is written as a reference to it. */
function savedMachine(
  { roots, system, platform, boot, description, memory, processors, dma }: Machine,
  tree: Tree,
  later?: Tree,
) {
  const laterNumbers = new Map(later?.nodes.map(({ id }, at) => [id, at]));
  const places = placesIn(tree);
  const functions: (object | { same: number; count: number })[] = [];
  tree.nodes.forEach(({ id, fn }, at) => {
    const same = laterNumbers.get(id);
    const last = functions.at(-1);
    if (same === undefined || !isSameFunction(fn, later!.nodes[same]!.fn))
      functions.push({ ...places[at], ...savedFunction(fn) });
    else if (last && 'same' in last && last.same + last.count === same) last.count++;
    else functions.push({ same, count: 1 });
  });
  return {
    roots: roots.map(({ domain, bus, detached, facts }) => ({ domain, bus, detached, facts })),
    system,
    platform,
    boot,
    description,
    memory,
    processors,
    dma,
    functions,
  };
}

function savedFunction({ device, function: number, busOffset, domain, config, facts, memory }: PciFunction) {
  const known = config.isKnown() ? undefined : toSparseHex(config.knownMask());
  return {
    device,
    function: number,
    busOffset,
    domain,
    config: { size: config.size, bytes: toSparseHex(config.leadingBytes), known },
    facts,
    memory,
  };
}
