/** Buffers in system memory, and the bus addresses by which one function reaches them. */
import { ramRanges } from '../../emulator/routing/from-cpu';
import type { Host } from '../../emulator/routing/host';
import { forgetBytes, ramAt, readBytes, writeBytes } from '../../emulator/system-memory';
import { shortAddress } from '../../pci/address';
import type { DmaDirection, DmaMapping, DmaState } from '../../pci/devices';
import { alignDown, compareBigints, formatSize, prefixedHex, smaller } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { contains, FOUR_GIB, overlaps, rangeAt, sizeOf, without, type Range } from '../../pci/range';
import type { FunctionNode } from '../../pci/tree';

const PAGE = 4096n;
export const MOST_DMA_BYTES = 65_536;
const EVERYTHING = { base: 0n, limit: (1n << 64n) - 1n, cpuBase: 0n };
/** Nearly every PC has RAM here. */
const ASSUMED_RAM = rangeAt(0x100_0000n, 0x100_0000n);

export class Dma {
  /** Whether the function can put out 64-bit addresses. Its driver knows. */
  is64Bit = true;

  constructor(
    private readonly host: Host,
    private readonly node: FunctionNode,
    private readonly tell: (text: string) => void = () => undefined,
  ) {}

  private get state(): DmaState {
    return this.host.emulator.machine.dma ?? { buffers: [], mappings: [] };
  }

  private set state(state: DmaState) {
    if (state.buffers.length + state.mappings.length > 0) this.host.emulator.machine.dma = state;
    else delete this.host.emulator.machine.dma;
  }

  get mappings(): DmaMapping[] {
    return this.state.mappings.filter(({ owner }) => owner === this.node.id);
  }

  /** Ordinary memory, from the top of RAM as firmware's is, whether or not the function can reach it. */
  allocateAnywhere(length: number): bigint {
    return this.take(length, this.ram(), 'System memory is used up. Free a buffer first.');
  }

  /** A zeroed buffer that both the processor and the function can reach. */
  allocateCommon(length: number): bigint {
    const address = this.takeReachable(length);
    writeBytes(this.host, ramAt(address), new Uint8Array(length));
    this.tell(`Allocates a common buffer of ${formatSize(BigInt(length))} at ${prefixedHex(address)}`);
    return address;
  }

  free(address: bigint): void {
    const { buffers, mappings } = this.state;
    const buffer = buffers.find(({ base, owner }) => base === address && owner === this.node.id);
    if (!buffer)
      throw new InputError(
        `${this.name} has no buffer at ${prefixedHex(address)}. Give an address that was allocated.`,
      );
    if (mappings.some((each) => overlaps(each, buffer) || each.bounce === address))
      throw new InputError('That buffer is still mapped. Unmap it first.');
    this.state = { mappings, buffers: buffers.filter((each) => each !== buffer) };
    forgetBytes(this.host, address, Number(sizeOf(buffer)));
  }

  /** Returns the bus address. What the function cannot reach is bounced, except a common buffer. */
  map(direction: DmaDirection, address: bigint, length: number): bigint {
    checkLength(length);
    const range = rangeAt(address, BigInt(length));
    if (!this.ram().some((each) => contains(each, range)))
      throw new InputError(`${prefixedHex(address)} is not in system memory. Allocate a buffer first.`);
    const direct = this.busAddressOf(range);
    if (direct === undefined && direction === 'common')
      throw new InputError(
        `The common buffer at ${prefixedHex(address)} is out of reach of ${this.name}, and a common buffer cannot be bounced: ${this.limits()}.`,
      );
    const bounce = direct === undefined ? this.takeReachable(length) : undefined;
    if (bounce !== undefined && direction === 'read') this.copy(address, bounce, length);
    const busAddress = direct ?? this.busAddressOf(rangeAt(bounce!, BigInt(length)))!;
    const mapping = { ...range, owner: this.node.id, direction, busAddress, ...(bounce !== undefined && { bounce }) };
    this.state = { ...this.state, mappings: [...this.state.mappings, mapping] };
    const way = bounce === undefined ? '' : `, through a bounce buffer at ${prefixedHex(bounce)}`;
    this.tell(
      `Maps ${prefixedHex(address)} for ${direction === 'common' ? 'common use' : `bus-master ${direction}`} at bus address ${prefixedHex(busAddress)}${way}`,
    );
    return busAddress;
  }

  unmap(busAddress: bigint): void {
    const mapping = this.mappings.findLast((each) => each.busAddress === busAddress);
    if (!mapping)
      throw new InputError(
        `${this.name} has no mapping at ${prefixedHex(busAddress)}. Give the bus address that mapping gave.`,
      );
    this.state = { ...this.state, mappings: this.state.mappings.filter((each) => each !== mapping) };
    const copiesBack = mapping.bounce !== undefined && mapping.direction === 'write';
    if (copiesBack) this.copy(mapping.bounce!, mapping.base, Number(sizeOf(mapping)));
    if (mapping.bounce !== undefined) this.free(mapping.bounce);
    this.tell(`Unmaps ${prefixedHex(busAddress)}${copiesBack ? ', and copies the bounce buffer back' : ''}`);
  }

  /** A read's completion cannot pass the function's earlier writes, so one read drains every bridge on the way. */
  flush(): void {
    this.host.emulator.read(this.node.address, 0, 4);
    this.tell('Flushes posted writes to system memory');
  }

  releaseAll(): void {
    for (const { busAddress } of this.mappings) this.unmap(busAddress);
    for (const { base, owner } of this.state.buffers) if (owner === this.node.id) this.free(base);
  }

  private get name(): string {
    return shortAddress(this.node.address);
  }

  private copy(from: bigint, to: bigint, length: number): void {
    writeBytes(this.host, ramAt(to), readBytes(this.host, ramAt(from), length));
  }

  private ram(): Range[] {
    const known = ramRanges(this.host);
    return known.length > 0 ? known : [ASSUMED_RAM];
  }

  /** The bus addresses that the function and its host bridge can both use. */
  private windows() {
    const bridge = this.host.bridgeFor(this.node.root.bus);
    const top = this.is64Bit && bridge?.dmaAbove4GiB !== false ? EVERYTHING.limit : FOUR_GIB - 1n;
    const windows = bridge?.dmaWindows?.length ? bridge.dmaWindows : [EVERYTHING];
    return windows
      .filter(({ base }) => base <= top)
      .map((each) => ({ busBase: each.base, ...rangeAt(each.cpuBase, smaller(each.limit, top) - each.base + 1n) }));
  }

  private busAddressOf(range: Range): bigint | undefined {
    const window = this.windows().find((each) => contains(each, range));
    return window && range.base - window.base + window.busBase;
  }

  private limits(): string {
    const bridge = this.host.bridgeFor(this.node.root.bus);
    if (!this.is64Bit) return 'it has 32-bit addresses';
    return bridge?.dmaAbove4GiB === false
      ? 'its host bridge takes no DMA above 4 GiB'
      : 'its host bridge’s DMA windows do not lead there';
  }

  private takeReachable(length: number): bigint {
    const reachable = this.windows().flatMap((window) =>
      this.ram()
        .filter((each) => overlaps(each, window))
        .map((each) => ({
          base: each.base > window.base ? each.base : window.base,
          limit: smaller(each.limit, window.limit),
        })),
    );
    return this.take(
      length,
      reachable,
      `All free memory is out of reach of ${this.name}: ${this.limits()}. Give the platform RAM or a DMA window below 4 GiB.`,
    );
  }

  private take(length: number, ranges: Range[], refusal: string): bigint {
    checkLength(length);
    const free = this.state.buffers.reduce((pieces, used) => pieces.flatMap((piece) => without(piece, used)), ranges);
    const [base] = free
      .flatMap((piece) => [alignDown(piece.limit + 1n - BigInt(length), PAGE)].filter((start) => start >= piece.base))
      .sort((a, b) => compareBigints(b, a));
    if (base === undefined) throw new InputError(refusal);
    this.state = {
      ...this.state,
      buffers: [...this.state.buffers, { ...rangeAt(base, BigInt(length)), owner: this.node.id }],
    };
    return base;
  }
}

function checkLength(length: number): void {
  if (!(length >= 1 && length <= MOST_DMA_BYTES))
    throw new InputError(`Give a length from 1 to ${prefixedHex(MOST_DMA_BYTES)} bytes.`);
}
