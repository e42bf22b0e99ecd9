/** The one API: the page calls it through the worker, and the command line directly. Results are plain data. */
import type { SourceSummary } from '../formats/listing';
import { writeLspciHex } from '../formats/lspci/write-hex';
import { writeLink } from '../formats/saved/link';
import { writeSaved } from '../formats/saved/write';
import { hasSerialNumbers } from '../formats/serial-numbers';
import type { Source } from '../formats/source';
import type { NameTable } from '../pci/name-table';
import { InputError, type Warning } from '../pci/problems';
import { uninterrupted, type Checkpoint } from '../pci/task';
import { treeOf } from '../pci/tree';
import { describeMachine, firstChoice, noInputs, openInputs, readInputs, type Inputs } from './inputs';
import type { OpenMachine } from './open-machine';
import { obstacleToAllocation, reallocate, type AllocatorName, type Reallocation } from './reallocation';
import { warningsOf } from './report';
import { toShare, type ShareOptions } from './sharing';
import { addressMapOf, type MapRequest } from './views/address-map';
import { claimOf } from './views/claim';
import { comparisonOf } from './views/comparison';
import { inspect } from './views/inspection';
import { outlineOf, type OutlineRow } from './views/outline';
import type { MapSpace } from './views/regions';
import { search } from './views/search';
import { topologyOf, type TopologyRequest } from './views/topology';

export interface Overview {
  title: string;
  functionCount: number;
  outline: OutlineRow[];
  warnings: Warning[];
  sources: SourceSummary[];
  /** The machines that the input holds, and which of them is open. */
  machines: { label: string; difference?: string }[];
  choice: number;
  /** Why it cannot be reallocated. */
  obstacle?: string;
  /** Some buses hang from bridges that the input does not give. */
  lacksHierarchy: boolean;
}

export class Session {
  private inputs: Inputs;
  private choice = 0;
  private current: OpenMachine | undefined;
  private reallocation: Reallocation | undefined;

  constructor(names: NameTable) {
    this.inputs = noInputs(names);
  }

  get open(): OpenMachine {
    if (!this.current) throw new InputError('No machine is open. Open a file first.');
    return this.current;
  }

  /** Opens the sources, or adds them to what is open. If that fails or is cancelled, what was open stays open. */
  async read(
    sources: readonly Source[],
    mode: 'replace' | 'add' = 'replace',
    checkpoint: Checkpoint = uninterrupted,
  ): Promise<void> {
    const before = this.inputs;
    let inputs = await readInputs(mode === 'add' ? before : noInputs(before.names), sources, checkpoint);
    // A pci.ids file by itself renames what is open.
    const isOnlyNames = inputs.listings.length === 0;
    if (isOnlyNames) inputs = { ...before, names: inputs.names };
    if (isOnlyNames && !this.current) this.inputs = inputs;
    await checkpoint(1);
    this.show(inputs, mode === 'add' || isOnlyNames ? this.choice : firstChoice(inputs));
  }

  /** For what is opened from now on. */
  useNames(names: NameTable): void {
    this.inputs = { ...this.inputs, names };
  }

  choose(machine: number): void {
    this.show(this.inputs, machine);
  }

  machines(): Overview['machines'] {
    return this.inputs.machines.map((machine) => ({ label: describeMachine(machine), difference: machine.difference }));
  }

  overview(): Overview {
    const { open } = this;
    return {
      title: open.title,
      functionCount: open.tree.nodes.length,
      outline: outlineOf(open),
      warnings: warningsOf(open),
      sources: open.sources,
      machines: this.machines(),
      choice: this.choice,
      obstacle: obstacleToAllocation(open),
      lacksHierarchy: open.machine.roots.some(({ detached }) => detached),
    };
  }

  search(query: string) {
    return search(this.open, query);
  }

  topology(request: TopologyRequest) {
    return topologyOf(this.open, request);
  }

  inspect(id: string) {
    return inspect(this.open, id);
  }

  addressMap(request: MapRequest) {
    return addressMapOf(this.open, request);
  }

  claim(space: MapSpace, address: string) {
    return claimOf(this.open, space, address);
  }

  async allocate(allocator: AllocatorName, checkpoint: Checkpoint = uninterrupted): Promise<Reallocation> {
    const { open } = this;
    const result = await reallocate(open, allocator, checkpoint);
    if (this.current === open) this.reallocation = result;
    return result;
  }

  /** The last allocation's result, to show beside the machine as it was. */
  reallocated(request: MapRequest) {
    const { open, reallocation } = this;
    return (
      reallocation && {
        map: addressMapOf(reallocation.after, request, open),
        comparison: comparisonOf(open, reallocation),
      }
    );
  }

  /** `view` holds the page's parameters, which travel in the link. */
  link(base: string, options: ShareOptions, view?: Record<string, string>) {
    const saved = toShare(this.open, options);
    const withSerials = treeOf(toShare(this.open, { ...options, keepSerials: true }).machine).nodes;
    return {
      url: writeLink(base, saved, view),
      functionCount: withSerials.length,
      serialCount: withSerials.filter(({ fn }) => hasSerialNumbers(fn)).length,
    };
  }

  savedFile(options: ShareOptions): string {
    return `${writeSaved(toShare(this.open, options))}\n`;
  }

  lspciHex(): Iterable<string> {
    return writeLspciHex(this.open.tree);
  }

  private show(inputs: Inputs, choice: number): void {
    this.current = openInputs(inputs, choice);
    [this.inputs, this.choice, this.reallocation] = [inputs, choice, undefined];
  }
}
