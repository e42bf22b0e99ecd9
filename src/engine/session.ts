/** The one API: the page calls it through the worker, and the command line directly. Results are plain data. */
import type { SourceSummary } from '../formats/listing';
import { writeLspciHex } from '../formats/lspci/write-hex';
import { writeLink } from '../formats/saved/link';
import { writeSaved } from '../formats/saved/write';
import { hasSerialNumbers } from '../formats/serial-numbers';
import type { Source } from '../formats/source';
import { InputError, type Warning } from '../pci/problems';
import { uninterrupted, type Checkpoint } from '../pci/task';
import { treeOf } from '../pci/tree';
import { REMOVED } from './changes';
import type { Fleet } from './compare/fleet';
import type { ConsoleSettings } from './console/command';
import type { LineResult } from './console/run-line';
import { warningsOf } from './damage';
import { openInputs } from './inputs';
import { withMachine, type OpenMachine } from './open-machine';
import { QUERIES, type Topic } from './queries';
import { ReadingSession } from './reading-session';
import { obstacleToAllocation, reallocate, type AllocatorName, type Reallocation } from './reallocation';
import { toShare, type ShareOptions } from './sharing';
import { addressMapOf, type MapRequest } from './views/address-map';
import { claimOf } from './views/claim';
import { comparisonOf } from './views/comparison';
import type { FieldPlace } from './views/field-edit';
import { inspect, inspectRemoved } from './views/inspection';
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
  /** The commands that changed it, oldest first. */
  changes: string[];
  canRedo: boolean;
  /** What it is being compared with. */
  baseline?: { before: string; showsVolatile: boolean };
  /** Why it cannot be reallocated. */
  obstacle?: string;
  /** Some buses hang from bridges that the input does not give. */
  lacksHierarchy: boolean;
  /** The YAML that it was built from. */
  description?: string;
}

/** Another machine, the input before any change, the one compared with already, or one of those that the input holds. */
export type Baseline = OpenMachine | 'input' | 'same' | number;

export class Session extends ReadingSession {
  private readonly reallocations = new WeakMap<OpenMachine, Reallocation>();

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
      changes: open.history.map(({ command }) => command),
      canRedo: this.editing.canRedo,
      baseline: open.baseline && { before: open.baseline.open.title, showsVolatile: open.baseline.showsVolatile },
      obstacle: obstacleToAllocation(open),
      description: open.machine.description,
      lacksHierarchy: open.machine.roots.some(({ detached }) => detached),
    };
  }

  /** Runs a console line. `overview` is there if the machine changed. */
  async run(line: string): Promise<LineResult & { settings: ConsoleSettings; overview?: Overview }> {
    const { editing, open } = this;
    const result = await editing.run(line);
    return { ...result, settings: editing.settings, overview: editing.open === open ? undefined : this.overview() };
  }

  /** Undefined stops comparing. */
  compareWith(baseline: Baseline | undefined, showsVolatile = false): Overview {
    const { editing, open } = this;
    const original = () =>
      withMachine(
        { ...open, title: 'The input', history: [], baseline: undefined },
        open.history[0]?.before ?? open.machine,
      );
    const other =
      typeof baseline === 'number'
        ? openInputs(this.inputs, baseline)
        : baseline === 'input'
          ? original()
          : baseline === 'same'
            ? open.baseline?.open
            : baseline;
    editing.open = { ...open, baseline: other && { open: other, showsVolatile } };
    return this.overview();
  }

  /** Each source is a machine. One becomes the baseline; several are judged together with the open one. */
  async compareWithSources(
    sources: readonly Source[],
    checkpoint: Checkpoint = uninterrupted,
  ): Promise<{ fleet?: Fleet; overview: Overview }> {
    const others: OpenMachine[] = [];
    for (const [index, source] of sources.entries()) {
      const session = new Session(this.inputs.names);
      await session
        .read([source], 'replace', () => checkpoint(index / sources.length))
        .catch((error: unknown) => {
          throw error instanceof InputError ? new InputError(`${source.name}: ${error.message}`) : error;
        });
      others.push(session.open);
    }
    if (others.length === 1) return { overview: this.compareWith(others[0]) };
    const all = others.some(({ title }) => title === this.open.title) ? others : [this.open, ...others];
    const fleet = await (await import('./compare/fleet')).fleetOf(all, checkpoint);
    return { fleet, overview: this.compareWith(undefined) };
  }

  async complete(line: string): Promise<string[]> {
    return (await import('./console/completion')).completionsOf(this.open, line);
  }

  /** The setpci line that gives a field a value. */
  async lineToSet(place: FieldPlace, value: string) {
    return (await import('./views/field-edit')).lineToSet(this.open, place, value);
  }

  async query(topic: Topic, name: string, rest: unknown[]): Promise<unknown> {
    const answers = (await QUERIES[topic]()) as Record<string, (open: OpenMachine, ...rest: unknown[]) => unknown>;
    return answers[name]!(this.open, ...rest);
  }

  async platform() {
    return (await import('./views/platform')).platformViewOf(this.open);
  }

  search(query: string) {
    return search(this.open, query);
  }

  topology(request: TopologyRequest) {
    return topologyOf(this.open, request);
  }

  inspect(id: string) {
    const { open } = this;
    return id.startsWith(REMOVED) && open.baseline ? inspectRemoved(open.baseline.open, id) : inspect(open, id);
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
    this.reallocations.set(open, result);
    return result;
  }

  /** The last allocation's result, to show beside the machine as it was. */
  reallocated(request: MapRequest) {
    const { open } = this;
    const reallocation = this.reallocations.get(open);
    return (
      reallocation && {
        map: addressMapOf(reallocation.after, request, open),
        comparison: comparisonOf(open, reallocation),
      }
    );
  }

  /** The last allocation's address map, to export. */
  async reallocatedPicture(request: MapRequest) {
    const { open } = this;
    const after = this.reallocations.get(open)?.after;
    const writers = await import('./export/queries');
    return writers.map(after ? { ...after, title: `${open.title}, reallocated` } : open, request);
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
}
