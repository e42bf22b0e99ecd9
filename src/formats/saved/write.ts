/** The saved file, which is also what a link packs. docs/sharing.md describes it. */
import type { Machine, PciFunction } from '../../pci/machine';
import { prefixedHex } from '../../pci/numbers';
import type { Warning } from '../../pci/problems';
import { treeOf } from '../../pci/tree';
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
}

export function writeSaved({ title, machine, warnings, sources }: SavedMachine): string {
  const tree = treeOf(machine);
  const numbers = new Map(tree.nodes.map((node, index) => [node, index]));
  const rootNumbers = new Map(tree.roots.map((root, index) => [root, index]));
  const document = {
    format: SAVED_FORMAT,
    version: SAVED_VERSION,
    title,
    warnings: warnings.map(({ message, line }) => ({ message, line })),
    roots: machine.roots.map(({ domain, bus, detached, facts }) => ({ domain, bus, detached, facts })),
    system: machine.system,
    sources,
    functions: tree.nodes.map(({ fn, parent, root }) => ({
      ...(parent ? { parent: numbers.get(parent) } : { root: rootNumbers.get(root) }),
      device: fn.device,
      function: fn.function,
      busOffset: fn.busOffset,
      domain: fn.domain,
      config: savedConfig(fn),
      facts: fn.facts,
    })),
  };
  return JSON.stringify(document, (_, value: unknown) => (typeof value === 'bigint' ? prefixedHex(value) : value));
}

function savedConfig({ config }: PciFunction) {
  return {
    size: config.size,
    bytes: toSparseHex(config.bytes),
    known: config.isKnown() ? undefined : toSparseHex(config.knownMask()),
  };
}
