/** For formats that print one function after another: gathers them into listings. */
import { addressKey, type Address } from '../pci/address';
import { MAX_FUNCTIONS, tooManyFunctions } from '../pci/limits';
import type { ListedFunction, Listing } from './listing';

/** One file may list the largest machine a few times over. */
export const MAX_LISTED_FUNCTIONS = 4 * MAX_FUNCTIONS;

/** Undefined if no function can have these numbers. With ARI the device is 0 and the function goes up to 255. */
export function addressFrom(domain: number, bus: number, device: number, fn: number): Address | undefined {
  if (!(domain <= 0xffffffff && bus <= 0xff && device <= 0x1f && fn <= (device === 0 ? 0xff : 7))) return undefined;
  return { domain, bus, device: device | (fn >> 3), function: fn & 7 };
}

export const fromHex = (digits: string | undefined): number => parseInt(digits ?? '0', 16);

/** A new listing starts after a boundary, or where an address comes again. */
export class FunctionCollector {
  readonly listings: Listing[] = [];
  private readonly keys = new Set<number>();
  private total = 0;

  constructor(
    private readonly source: string,
    private readonly format: string,
  ) {}

  has(address: Address): boolean {
    return this.keys.has(addressKey(address));
  }

  add(listed: ListedFunction, line: number, warning?: string): Listing {
    if (this.has(listed.address)) this.boundary();
    if (this.keys.size === 0)
      this.listings.push({ source: this.source, format: this.format, line, functions: [], warnings: [] });
    this.keys.add(addressKey(listed.address));
    if (++this.total > MAX_LISTED_FUNCTIONS || this.keys.size > MAX_FUNCTIONS) throw tooManyFunctions();
    const listing = this.listings.at(-1)!;
    listing.functions.push(listed);
    if (warning) listing.warnings.push({ message: warning, line });
    return listing;
  }

  /** A bridge that the last function's path names. Its own line may still come, and merging joins the two. */
  addStandIn(bridge: ListedFunction): void {
    if (++this.total > MAX_LISTED_FUNCTIONS) throw tooManyFunctions();
    this.listings.at(-1)!.functions.push(bridge);
  }

  boundary(): void {
    this.keys.clear();
  }
}
