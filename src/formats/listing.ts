import type { Address } from '../pci/address';
import type { ConfigSpace } from '../pci/config-space';
import type { Step } from '../pci/history';
import type { BusFacts, SystemFacts } from '../pci/host';
import type { Facts, Machine } from '../pci/machine';
import type { Warning } from '../pci/problems';
import { treeOf } from '../pci/tree';

/** A function as an input lists it: by address, not yet placed in a tree. */
export interface ListedFunction {
  address: Address;
  config: ConfigSpace;
  /** Ids, BARs and windows go here as the operating system has them; kernel-view.ts works out which bits they fix. */
  facts: Facts;
  /** The bridge above it, where the input names that. It must be listed too; its bus numbers may be unknown. */
  parent?: Address;
}

/** What an input says about a bus. It counts if no listed bridge turns out to lead to that bus. */
export interface ListedBus {
  domain: number;
  bus: number;
  /** Whether a host bridge leads to it, if the input says. */
  isRoot?: boolean;
  facts: BusFacts;
}

/** One input, and what it added to those before it. */
export interface SourceSummary {
  name: string;
  format: string;
  /** "14 functions", "BAR sizes". */
  added: string[];
}

/** One command's output, or one boot in a log: one view of one machine. */
export interface Listing {
  source: string;
  /** As the list of sources shows it: "lspci -t", "kernel log". */
  format: string;
  line?: number;
  functions: ListedFunction[];
  buses?: ListedBus[];
  system?: SystemFacts;
  /** It tells what happened during a boot, so a dump of the same machine is the better witness of how that ended. */
  isLog?: boolean;
  /** It is known to be of another boot than the listing of its format before it in the same file. */
  isAnotherBoot?: boolean;
  warnings: Warning[];
  /** The same functions as a finished tree, where the input was one. */
  machine?: Machine;
  /** The inputs that a link or saved file was made from. */
  sources?: SourceSummary[];
  /** The changes that led to `machine`. */
  history?: Step[];
}

export function listingOf(source: string, format: string, machine: Machine, warnings: Warning[]): Listing {
  const functions = treeOf(machine).nodes.map(({ address, fn, parent }) => ({
    address,
    config: fn.config,
    facts: fn.facts,
    parent: parent?.address,
  }));
  const buses = machine.roots.map(({ domain, bus, detached, facts = {} }) => ({
    domain,
    bus,
    isRoot: detached ? undefined : true,
    facts,
  }));
  return { source, format, functions, buses, system: machine.system, warnings, machine };
}
