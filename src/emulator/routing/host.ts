/** One processor's view of the machine, which every transaction starts from. */
import type { PciFunction, ProcessorState } from '../../pci/machine';
import type { Platform, PlatformBridge, PlatformFault } from '../../pci/platform';
import { treeOf, type FunctionNode, type RootNode, type Tree } from '../../pci/tree';
import type { Emulator } from '../emulator';
import type { Trace } from '../trace';
import type { DeviceModel } from './targets';

export interface HostOptions {
  /** A root bus's `facts.processor`. Absent for the main one. */
  processor?: string;
  /** Hears of every transaction. */
  onTrace?: (trace: Trace) => void;
  /** Hears what a result does not show: a lost write, or what was assumed where the input is silent. */
  onRemark?: (text: string) => void;
  deviceModels?: readonly DeviceModel[];
}

/** It keeps what it has decoded, so call `forgetRoutes` after changing registers by any other way than its cycles. */
export class Host {
  private snapshot: Tree | undefined;

  constructor(
    readonly emulator: Emulator,
    readonly options: HostOptions = {},
  ) {}

  get platform(): Platform | undefined {
    return this.emulator.platform;
  }

  get hasPorts(): boolean {
    return this.platform?.hasPorts ?? true;
  }

  /** No real platform was picked, so what the input leaves out is unknown rather than absent. */
  get isFromInput(): boolean {
    return !this.platform || this.platform.name === 'input';
  }

  get tree(): Tree {
    return (this.snapshot ??= treeOf(this.emulator.machine));
  }

  get roots(): RootNode[] {
    return this.tree.roots.filter(({ bus }) => bus.facts?.processor === this.options.processor);
  }

  get state(): ProcessorState {
    return this.emulator.machine.processors?.find(({ name }) => name === this.options.processor) ?? {};
  }

  changeState(change: ProcessorState): void {
    const { machine } = this.emulator;
    const name = this.options.processor;
    const others = machine.processors?.filter((each) => each.name !== name) ?? [];
    machine.processors = [...others, { ...this.state, ...change, ...(name !== undefined && { name }) }];
  }

  forgetRoutes(): void {
    this.snapshot = undefined;
  }

  nodeOf(fn: PciFunction): FunctionNode | undefined {
    return this.tree.nodes.find((node) => node.fn === fn);
  }

  hasFault(fault: PlatformFault): boolean {
    return this.platform?.faults?.includes(fault) ?? false;
  }

  /** Where bus ranges overlap, a host bridge takes the buses up to the next one's first. */
  bridgeFor({ domain, bus }: { domain: number; bus: number }): PlatformBridge | undefined {
    return this.platform?.bridges
      .filter(({ segment, firstBus, lastBus }) => segment === domain && firstBus <= bus && bus <= lastBus)
      .sort((a, b) => b.firstBus - a.firstBus)[0];
  }

  remark(text: string): void {
    this.options.onRemark?.(text);
  }
}
