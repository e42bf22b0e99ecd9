/** What answers a memory or I/O transaction once it has been routed. */
import { knownData, onesIn, readSparse, writeSparse, type Data, type SparseMemory } from '../../pci/sparse-memory';
import type { FunctionNode } from '../../pci/tree';
import type { Host } from './host';

export interface BarTarget {
  kind: 'bar';
  node: FunctionNode;
  /** "bar2", "rom", "vfbar0", or "vga" and "vgaports" for the legacy ranges. */
  resource: string;
  offset: bigint;
}

/** `outside` is hardware that the model does not hold, such as an ISA device. */
export type Target = BarTarget | { kind: 'ram'; address: bigint } | { kind: 'outside' };

/** Gives a device's registers behaviour. What no model answers acts as plain memory. */
export interface DeviceModel {
  /** Undefined leaves the read to the next model. */
  read(host: Host, target: BarTarget, size: number): Data | undefined;
  /** False leaves the write to the next model. */
  write(host: Host, target: BarTarget, size: number, data: Data): boolean;
}

export function readTarget(host: Host, target: Target | undefined, size: number): Data {
  if (!target) return knownData(onesIn(size), size);
  if (target.kind === 'outside') return { value: 0n, known: 0n };
  if (target.kind === 'ram') return readSparse(ramOf(host), target.address, size);
  for (const model of host.options.deviceModels ?? []) {
    const data = model.read(host, target, size);
    if (data) return data;
  }
  return readSparse(target.node.fn.memory?.[target.resource], target.offset, size);
}

export function writeTarget(host: Host, target: Target, size: number, data: Data): void {
  if (target.kind === 'outside') return host.remark('What receives this write is not modelled, so it is not kept.');
  if (target.kind === 'ram') return writeSparse(ownRamOf(host), target.address, size, data);
  if (host.options.deviceModels?.some((model) => model.write(host, target, size, data))) return;
  if (target.resource === 'rom') return host.remark('An expansion ROM ignores writes.');
  const memory = (host.emulator.own(target.node.fn).memory ??= {});
  writeSparse((memory[target.resource] ??= {}), target.offset, size, data);
}

const ramOf = (host: Host) => (host.options.processor === undefined ? host.emulator.machine : host.state).memory;

/** The copy that each emulator last made, which no earlier machine shares. */
const copies = new WeakMap<object, SparseMemory>();

function ownRamOf(host: Host): SparseMemory {
  const shared = ramOf(host);
  if (shared && copies.get(host.emulator) === shared) return shared;
  const memory = { ...shared };
  copies.set(host.emulator, memory);
  if (host.options.processor === undefined) host.emulator.machine.memory = memory;
  else host.changeState({ memory });
  return memory;
}
