/**
 * The layout from before the reset, with each window shrunk to its contents. Packing is a heuristic and inferred
 * apertures have no slack, so this is what guarantees that whatever fitted once fits again.
 */
import { alignDown, alignUp, larger, smaller } from '../../pci/numbers';
import { FOUR_GIB, rangeAt, type Range } from '../../pci/range';
import type { AddressSpace } from '../../pci/host';
import type { HostBridge } from '../allocator';
import type { FoundFunction, FoundWindow } from '../enumerate';
import { FreeSpace } from './packing';
import { barRequestsOf, type BarRequest, type Layout, type Request } from './requests';

interface Claim {
  request: Request;
  base: bigint;
}

export function earlierBaseOf({ fn, bar }: BarRequest, host: HostBridge): bigint | undefined {
  return host.earlier?.(fn.header.address)?.bars.find(({ index }) => index === bar.index)?.base;
}

/** Leaves out what was misaligned, overlapped something else or lay outside its bridge's windows. */
export function earlierLayout(functions: FoundFunction[], host: HostBridge): Layout {
  const claims = functions.flatMap((fn) => claimsOf(fn, host));
  const granted = (['io', 'memory'] as const).flatMap((space) =>
    grant(
      claims,
      space,
      host.apertures.filter((aperture) => aperture.space === space),
    ),
  );
  return layoutOf(granted, 0n);
}

function claimsOf(fn: FoundFunction, host: HostBridge): Claim[] {
  const bars = barRequestsOf(fn).flatMap((request) => {
    const base = earlierBaseOf(request, host);
    return base !== undefined && base % request.alignment === 0n ? [{ request, base }] : [];
  });
  if (!fn.bridge) return bars;
  const inner = fn.bridge.children.flatMap((child) => claimsOf(child, host));
  const unused = [...(host.earlier?.(fn.header.address)?.windows ?? [])];
  const windows = fn.bridge.windows.flatMap((window) => {
    const index = unused.findIndex(({ kind }) => kind === window.registers.kind);
    const range = index < 0 ? undefined : unused.splice(index, 1)[0]!.range;
    return range ? windowClaim(fn, window, range, inner) : [];
  });
  return [...bars, ...windows];
}

function windowClaim(fn: FoundFunction, window: FoundWindow, range: Range, inner: Claim[]): Claim[] {
  const { kind, shift, base: baseField } = window.registers;
  const contents = grant(inner, kind === 'io' ? 'io' : 'memory', [range]);
  const reach = window.isWide ? FOUR_GIB * FOUR_GIB : 1n << (shift + BigInt(baseField.width));
  if (contents.length === 0 || range.limit >= reach) return [];
  const alignment = 1n << shift;
  const base = alignDown(contents.map((claim) => claim.base).reduce(smaller), alignment);
  const end = alignUp(contents.map((claim) => claim.base + claim.request.size).reduce(larger), alignment);
  const shape = { size: end - base, alignment, phase: 0n };
  return [{ base, request: { ...shape, fn, window, kind, isWide: window.isWide, contents: layoutOf(contents, base) } }];
}

/** The claims that lie inside `ranges`; of two that overlap, the first. */
function grant(claims: Claim[], space: AddressSpace, ranges: readonly Range[]): Claim[] {
  const free = new FreeSpace(ranges);
  return claims.filter(
    ({ request, base }) =>
      (request.kind === 'io') === (space === 'io') && free.take(request, 'upright', rangeAt(base, request.size)),
  );
}

function layoutOf(claims: Claim[], origin: bigint): Layout {
  return new Map(claims.map(({ request, base }) => [request, { base: base - origin, mirrored: false }]));
}
