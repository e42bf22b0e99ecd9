import type { WindowKind } from '../pci/machine';
import type { Range } from '../pci/range';
import type { Block } from './block';
import { HeaderLayout } from './headers/common';
import {
  ioBaseUpper,
  ioLimitUpper,
  ioWindow,
  memoryWindow,
  prefetchableBaseUpper,
  prefetchableLimitUpper,
  prefetchableWindow,
} from './headers/type1';
import { cardbusControl, cardbusIoWindows, cardbusMemoryWindows } from './headers/type2';
import { headerBlock, headerTypeOf, type Described } from './identity';
import type { Field } from './table';

/** The fields that make up one window. Its ends count in steps of 2^`shift`. */
export interface WindowRegisters {
  kind: WindowKind;
  shift: bigint;
  base: Field;
  limit: Field;
  /** More address bits, in use when the `types` read 1. */
  upper?: { types: Field[]; base: Field; limit: Field };
}

export const BRIDGE_WINDOWS: readonly WindowRegisters[] = [
  {
    kind: 'io',
    shift: 12n,
    base: ioWindow.base,
    limit: ioWindow.limit,
    upper: { types: [ioWindow.baseType, ioWindow.limitType], base: ioBaseUpper.value, limit: ioLimitUpper.value },
  },
  { kind: 'memory', shift: 20n, base: memoryWindow.base, limit: memoryWindow.limit },
  {
    kind: 'prefetchable',
    shift: 20n,
    base: prefetchableWindow.base,
    limit: prefetchableWindow.limit,
    upper: {
      types: [prefetchableWindow.baseType, prefetchableWindow.limitType],
      base: prefetchableBaseUpper.value,
      limit: prefetchableLimitUpper.value,
    },
  },
];

export function windowRegisters(header: Block, headerType: number | undefined): readonly WindowRegisters[] {
  if (headerType !== HeaderLayout.cardbus) return headerType === HeaderLayout.bridge ? BRIDGE_WINDOWS : [];
  const prefetches = [cardbusControl.prefetch0, cardbusControl.prefetch1];
  return [
    ...cardbusIoWindows.map(({ base, limit }): WindowRegisters => ({ kind: 'io', shift: 2n, base, limit })),
    ...cardbusMemoryWindows.map(({ base, limit }, index): WindowRegisters => ({
      kind: header.isSet(prefetches[index]!) ? 'prefetchable' : 'memory',
      shift: 12n,
      base,
      limit,
    })),
  ];
}

export interface Window {
  kind: WindowKind;
  /** Null if closed, undefined if the input does not say. */
  range: Range | null | undefined;
  /** The kernel's range, where it is another than `range`. */
  kernelRange?: Range | null;
}

/** A bridge's windows: from its registers, or failing those as the kernel reports them. */
export function windowsOf(fn: Described): Window[] {
  const header = headerBlock(fn);
  return windowRegisters(header, headerTypeOf(fn)).map((registers) => {
    const { kind } = registers;
    const stated = fn.facts.windows?.find((window) => window.kind === kind);
    const kernelRange = stated && (stated.range ?? null);
    const range = readWindow(header, registers);
    if (range === undefined) return { kind, range: kernelRange };
    const agrees =
      kernelRange === undefined || (kernelRange?.base === range?.base && kernelRange?.limit === range?.limit);
    return agrees ? { kind, range } : { kind, range, kernelRange };
  });
}

export function readWindow(header: Block, { shift, base, limit, upper }: WindowRegisters): Range | null | undefined {
  const isWide = upper ? header.read(upper.types[0]!) : 0;
  const end = (low: Field, high: Field | undefined) => {
    const lowBits = header.readWide(low);
    const highBits = high && isWide !== 0 ? header.readWide(high) : 0n;
    return lowBits === undefined || highBits === undefined ? undefined : (highBits << BigInt(low.width)) | lowBits;
  };
  const [first, last] = [end(base, upper?.base), end(limit, upper?.limit)];
  if (first === undefined || last === undefined) return undefined;
  return first <= last ? { base: first << shift, limit: ((last + 1n) << shift) - 1n } : null;
}

/** The field values that give a window the range `range`, which is closed if its base is above its limit. */
export function windowValues({ shift, base, limit, upper }: WindowRegisters, range: Range): [Field, bigint][] {
  const [first, last] = [range.base >> shift, range.limit >> shift];
  const width = BigInt(base.width);
  const low = (value: bigint) => value & ((1n << width) - 1n);
  const values: [Field, bigint][] = [
    [base, low(first)],
    [limit, low(last)],
  ];
  return upper ? [...values, [upper.base, first >> width], [upper.limit, last >> width]] : values;
}

/** The customary closed window: the highest base over the lowest limit. */
export function closedRange({ shift, base }: WindowRegisters): Range {
  return { base: ((1n << BigInt(base.width)) - 1n) << shift, limit: (1n << shift) - 1n };
}

/**
 * The range that a window really forwards. One that is not implemented, or was never set up, reads zero in base and
 * limit, which decodes as one step from address 0; only an I/O window is ever meant to lie there, and rarely.
 */
export function rangeInUse({ range }: Window): Range | undefined {
  return range && !(range.base === 0n && [3n, 0xfffn, 0xfffffn].includes(range.limit)) ? range : undefined;
}
