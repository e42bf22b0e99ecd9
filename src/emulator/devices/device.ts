/** What a device model implements, and what it works with. */
import { shortAddress } from '../../pci/address';
import type { ModelSettings } from '../../pci/devices';
import type { PciFunction } from '../../pci/machine';
import { counted, prefixedHex } from '../../pci/numbers';
import { knownData, readSparse, writeSparse } from '../../pci/sparse-memory';
import type { FunctionNode } from '../../pci/tree';
import type { Described } from '../../registers/identity';
import { routeFromFunction } from '../routing/from-function';
import type { Host } from '../routing/host';
import type { Target } from '../routing/targets';
import { readBytes, writeBytes } from '../system-memory';

export interface RegisterAccess {
  /** "bar5". */
  resource: string;
  offset: number;
  size: number;
}

export interface Model {
  name: 'virtio' | 'ahci' | 'ide' | 'ufs';
  title: string;
  settings: readonly (keyof ModelSettings)[];
  isFor(fn: Described): boolean;
  /** Undefined, or false, where it has no register. An access is at most 32 bits wide. */
  read(device: Device, access: RegisterAccess): number | undefined;
  write(device: Device, access: RegisterAccess, value: number): boolean;
}

export const DEFAULT_SETTINGS = {
  ports: 6,
  hasPortMultiplier: false,
  disks: [0],
  pioMode: 4,
  udmaMode: 5,
  units: [0, 1],
  is32Bit: false,
  isSilent: false,
};

export const AHCI_BAR = 5;
export const portBase = (port: number): number => 0x100 + 0x80 * port;

/** How many ports' registers an AHCI controller's BAR has room for. */
export function mostPortsOf(fn: PciFunction): number {
  const size = fn.facts.bars?.find(({ index }) => index === AHCI_BAR)?.size ?? BigInt(portBase(32));
  return Math.max(1, Math.min(32, Math.floor((Number(size) - portBase(0)) / (portBase(1) - portBase(0)))));
}

export function settingsOf(fn: PciFunction): Required<ModelSettings> {
  const ports = Math.min(DEFAULT_SETTINGS.ports, mostPortsOf(fn));
  const settings = { ...DEFAULT_SETTINGS, ports, ...fn.facts.model };
  return { implementedPorts: 2 ** settings.ports - 1, ...settings };
}

/** A request of the device's that nobody claimed. The command that needed it never completes. */
export class DmaAbort extends Error {}

const PAGE = 4096n;

export class Device {
  readonly settings: Required<ModelSettings>;

  constructor(
    private readonly host: Host,
    readonly node: FunctionNode,
  ) {
    this.settings = settingsOf(node.fn);
  }

  /** Its state lives in the function's `memory`, under `store`, and so in links and undo steps too. */
  get(store: string, offset: number, size = 4): number | undefined {
    const { value, known } = readSparse(this.node.fn.memory?.[store], BigInt(offset), size);
    return known ? Number(value) : undefined;
  }

  put(store: string, offset: number, value: number, size = 4): void {
    const memory = (this.host.emulator.own(this.node.fn).memory ??= {});
    writeSparse((memory[store] ??= {}), BigInt(offset), size, knownData(BigInt(value >>> 0), size));
  }

  forget(store: string): void {
    const { fn } = this.node;
    if (!fn.memory?.[store]) return;
    const rest = Object.entries(this.host.emulator.own(fn).memory!).filter(([name]) => name !== store);
    if (rest.length > 0) fn.memory = Object.fromEntries(rest);
    else delete fn.memory;
  }

  /** A 32-bit controller drops the upper half of an address. */
  addressOf(low: number | undefined, high: number | undefined): bigint {
    return (this.settings.is32Bit ? 0n : BigInt(high ?? 0) << 32n) | BigInt((low ?? 0) >>> 0);
  }

  dmaRead(address: bigint, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (const { target, start, end } of this.routed('read', address, length))
      bytes.set(readBytes(this.host, target, end - start), start);
    return bytes;
  }

  dmaWrite(address: bigint, bytes: Uint8Array): void {
    for (const { target, start, end } of this.routed('write', address, bytes.length))
      writeBytes(this.host, target, bytes.subarray(start, end));
  }

  /** A request may not cross a 4 KiB boundary, so each page finds its own way. */
  private *routed(
    verb: string,
    first: bigint,
    length: number,
  ): Generator<{ target: Target; start: number; end: number }> {
    for (let start = 0; start < length;) {
      const address = first + BigInt(start);
      const end = Math.min(length, start + Number(PAGE - (address % PAGE)));
      const { hops, target } = routeFromFunction(this.host, this.node, { space: 'memory', address });
      const title = `DMA ${verb} of ${counted(end - start, 'byte')} at ${prefixedHex(address)} from ${shortAddress(this.node.address)}`;
      // A device that aimed at a model's registers could set off one command after another without end.
      const isMemory = target?.kind === 'ram';
      const stray = target && !isMemory ? [{ text: 'That is not system memory.' }] : [];
      this.host.options.onTrace?.({ title, hops: [...hops, ...stray], isClaimed: isMemory });
      for (const { assumption } of hops) if (assumption) this.host.remark(assumption);
      if (!isMemory) throw new DmaAbort(`${title} failed. ${[...hops, ...stray].at(-1)!.text}`);
      yield { target, start, end };
      start = end;
    }
  }
}

/** For registers that are all 32 bits wide: the part of one that an access reads. */
export const partOf = (dword: number, { offset, size }: RegisterAccess): number =>
  (dword >>> (8 * (offset & 3))) % 2 ** (8 * size);

/** The bits of such a register that an access writes, and their values. */
export function written({ offset, size }: RegisterAccess, value: number): { mask: number; bits: number } {
  const shift = 8 * (offset & 3);
  return { mask: (2 ** (8 * size) - 1) << shift, bits: value << shift };
}
