/** All that a driver can do to its function: configuration cycles, accesses to its BARs, DMA, and waiting. */
import { readerAt, type ConfigAccess } from '../../emulator/config-access';
import { deviceModels } from '../../emulator/devices';
import type { Emulator } from '../../emulator/emulator';
import { Host } from '../../emulator/routing/host';
import { readTransaction, writeTransaction, type Transaction } from '../../emulator/routing/transaction';
import { ramAt, readBytes, writeBytes } from '../../emulator/system-memory';
import type { Trace } from '../../emulator/trace';
import { shortAddress } from '../../pci/address';
import type { AccessSize, ConfigReader } from '../../pci/config-space';
import type { AddressSpace } from '../../pci/host';
import { prefixedHex } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { knownData } from '../../pci/sparse-memory';
import type { FunctionNode } from '../../pci/tree';
import { barsOf } from '../../registers/bars';
import { Dma } from '../access/dma';
import { platformConfigAccess } from '../access/platform-config';

/** A bus transaction, or something that the driver did in memory. */
export interface DriverEvent {
  text: string;
  trace?: Trace;
  /** Its bus address. */
  place?: { space: AddressSpace; address: bigint };
}

export interface DriverStep {
  title: string;
  events: DriverEvent[];
}

/** `place` is the id of the function or root bus at fault. */
export class DriverFailure extends InputError {
  constructor(
    message: string,
    readonly place: string,
  ) {
    super(message);
  }
}

/** Registers at consecutive bus addresses. */
export interface RegisterFile {
  space: AddressSpace;
  base: bigint;
}

const TIMEOUT_MS = 1000;

export class PciIo {
  readonly steps: DriverStep[] = [];
  readonly remarks = new Set<string>();
  readonly dma: Dma;
  readonly config: ConfigReader;
  /** Emulated time, which only waiting takes. */
  elapsedMs = 0;
  private readonly host: Host;
  private readonly access: ConfigAccess;
  private events: DriverEvent[] = [];

  /** `node` is of the emulator's tree. */
  constructor(
    emulator: Emulator,
    readonly node: FunctionNode,
  ) {
    this.host = new Host(emulator, {
      processor: node.root.bus.facts?.processor,
      deviceModels,
      onTrace: (trace) => this.events.push({ text: trace.title, trace }),
      onRemark: (text) => this.remarks.add(text),
    });
    this.access = platformConfigAccess(this.host);
    this.config = readerAt(this.access, node.address);
    this.dma = new Dma(this.host, node, (text) => this.events.push({ text }));
  }

  /** What follows belongs to this step. */
  step(title: string): void {
    this.steps.push({ title, events: (this.events = []) });
  }

  fail(message: string, place = this.node.id): never {
    throw new DriverFailure(message, place);
  }

  writeConfig(offset: number, size: AccessSize, value: number): void {
    this.access.write(this.node.address, offset, size, value);
  }

  /** The bus driver sized and placed the BARs, and hands on where they are. */
  bar(index: number | 'first memory'): RegisterFile {
    const bar = barsOf(this.node.fn).find((each) =>
      index === 'first memory' ? each.kind.startsWith('mem') : each.index === index,
    );
    const name = shortAddress(this.node.address);
    if (!bar)
      this.fail(
        `The input shows no ${index === 'first memory' ? 'memory BAR' : `BAR ${index}`} for ${name}, where its registers should be. Add the output of \`sudo lspci -vv\`.`,
      );
    if (bar.base === undefined)
      this.fail(`BAR ${bar.index} of ${name} has no address. Allocate the machine first: see Simulate.`);
    return { space: bar.kind === 'io' ? 'io' : 'memory', base: bar.base };
  }

  read(file: RegisterFile, offset: number, size: AccessSize = 4): number {
    return this.checked(file, offset, size, (transaction) => Number(readTransaction(this.host, transaction).value));
  }

  write(file: RegisterFile, offset: number, value: number, size: AccessSize = 4): void {
    this.checked(file, offset, size, (transaction) => {
      writeTransaction(this.host, transaction, knownData(BigInt(value >>> 0), size));
      return value >>> 0;
    });
  }

  writeAddress(file: RegisterFile, offset: number, address: bigint): void {
    this.write(file, offset, Number(address & 0xffffffffn));
    this.write(file, offset + 4, Number(address >> 32n));
  }

  /** Many reads of one register, which count as one event. */
  readFifo(file: RegisterFile, offset: number, size: AccessSize, count: number): number[] {
    const first = this.events.length;
    const values = Array.from({ length: count }, () => this.read(file, offset, size));
    this.events.length = first + 1;
    this.events[first]!.text += `, and ${count - 1} more`;
    return values;
  }

  /** Reads until the masked bits are as wanted, waiting twice as long each time. `what` is what is waited for. */
  poll(
    file: RegisterFile,
    offset: number,
    [mask, wanted]: [number, number],
    what: string,
    size: AccessSize = 4,
  ): number {
    for (let waited = 0; ;) {
      const value = this.read(file, offset, size);
      if ((value & mask) === wanted) return value;
      if (waited >= TIMEOUT_MS)
        this.fail(
          `${shortAddress(this.node.address)} never answered: waiting for ${what} timed out after ${waited} ms of emulated time.`,
        );
      const pause = Math.min(TIMEOUT_MS - waited, Math.max(1, waited));
      waited += pause;
      this.elapsedMs += pause;
    }
  }

  readMemory(address: bigint, length: number): Uint8Array {
    return readBytes(this.host, ramAt(address), length);
  }

  writeMemory(address: bigint, bytes: Uint8Array): void {
    writeBytes(this.host, ramAt(address), bytes);
  }

  /** Runs one command on an ordinary buffer, which is mapped only meanwhile. Gives the buffer's bytes afterwards. */
  withBuffer(direction: 'read' | 'write', bytes: Uint8Array, command: (busAddress: bigint) => void): Uint8Array {
    const buffer = this.dma.allocateAnywhere(bytes.length);
    this.writeMemory(buffer, bytes);
    const busAddress = this.dma.map(direction, buffer, bytes.length);
    command(busAddress);
    if (direction === 'write') this.dma.flush();
    this.dma.unmap(busAddress);
    const result = this.readMemory(buffer, bytes.length);
    this.dma.free(buffer);
    return result;
  }

  /** A real driver would read all ones, or wait in vain. This one has the trace, and stops at the cause. */
  private checked(
    { space, base }: RegisterFile,
    offset: number,
    size: AccessSize,
    make: (transaction: Transaction) => number,
  ): number {
    const address = base + BigInt(offset);
    const aperture = this.host
      .bridgeFor(this.node.root.bus)
      ?.apertures.find(
        (each) => space === 'memory' && each.space === space && each.base <= address && address <= each.limit,
      );
    const first = this.events.length;
    const value = make({ space, size, address: aperture ? address - aperture.base + aperture.cpuBase : address });
    const [own, ...dma] = this.events.slice(first);
    Object.assign(own!, { text: `${own!.text}: ${prefixedHex(value)}`, place: { space, address } });
    const stray = own!.trace!.isClaimed && own!.trace!.hops.at(-1)!.id !== this.node.id;
    const lost = stray ? own!.trace : [own!, ...dma].find(({ trace }) => trace && !trace.isClaimed)?.trace;
    if (!lost) return value;
    const name = shortAddress(this.node.address);
    const [what, where] = [
      lost === own!.trace ? `The processor cannot reach the registers of ${name}.` : `${name} cannot reach memory.`,
      lost.hops.findLast(({ id }) => id)?.id,
    ];
    return this.fail(`${what} ${lost.hops.at(-1)!.text}`, where);
  }
}
