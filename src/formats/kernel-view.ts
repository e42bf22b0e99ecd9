/**
 * lspci prints ids, BARs and windows as the kernel has them, which is not always what the registers hold: a virtual
 * function's ids and BARs are made up, and a host bridge may translate addresses. This writes that view into the
 * bits that are still unknown, as known bits where the two must agree, and as hints elsewhere.
 */
import { addressKey } from '../pci/address';
import type { AddressSpace } from '../pci/host';
import {
  FIRST_VF_BAR_INDEX,
  ROM_INDEX,
  type Facts,
  type PciFunction,
  type RootBus,
  type StatedBar,
} from '../pci/machine';
import { rangeAt, sizeOf } from '../pci/range';
import type { Tree } from '../pci/tree';
import { barOffset, barsOf, learnBar, registerRepeats, vfBarsOf, type Bar } from '../registers/bars';
import { WritableBlock } from '../registers/block';
import { headerDefinition } from '../registers/headers';
import { deviceId, vendorId } from '../registers/headers/common';
import { headerTypeOf, idsOf, isBridge } from '../registers/identity';
import { virtualFunctionsIn } from '../registers/virtual-functions';
import { BRIDGE_WINDOWS, windowsOf, windowValues } from '../registers/windows';

/** Intel, AMD, Hygon, Zhaoxin and VIA. */
const X86_VENDORS: readonly (number | undefined)[] = [0x8086, 0x1022, 0x1d94, 0x1d17, 0x1106];

export function adoptKernelView(tree: Tree): void {
  const virtual = virtualFunctionsIn(tree);
  const host = tree.nodes.find(({ parent, address }) => !parent && addressKey(address) === 0)?.fn;
  // On x86 a CPU address is the bus address, except behind VMD, which has domains of its own.
  const isX86 = host !== undefined && !isBridge(host) && X86_VENDORS.includes(idsOf(host).vendor);
  for (const node of tree.nodes) {
    if (node.fn.facts.barsUnnumbered && node.fn.config.isKnown(0, 0x40)) numberBars(node.fn);
    if (!node.fn.config.isKnown(0, 0x40)) {
      const isVirtual = virtual.has(node) || seemsVirtual(node.fn);
      adoptIds(node.fn, !isVirtual && !node.fn.facts.idsFromNames);
      adoptResources(node.fn, !isVirtual, translationOn(node.root.bus, isX86 && node.address.domain === 0));
    }
    dropWhatRegistersSay(node.fn);
    if (virtual.get(node)?.index === 0) adoptVfBarSizes(virtual.get(node)!.physical.fn, node.fn);
  }
}

/** Gives the bus address of a CPU address, if the input fixes it. */
type Translation = (space: AddressSpace, address: bigint) => bigint | undefined;

function translationOn({ facts }: RootBus, isUntranslated: boolean): Translation {
  return (space, address) => {
    const aperture = facts?.apertures?.find(
      (each) => each.space === space && each.base <= address && address <= each.limit,
    );
    if (aperture?.busBase !== undefined) return address - aperture.base + aperture.busBase;
    return isUntranslated ? address : undefined;
  };
}

const NO_FACTS: Facts = {};

// `delete` would leave these objects slow to read and several times as large.
function withoutIds(facts: Facts): Facts {
  const kept: Record<string, unknown> = {};
  for (const key in facts)
    if (key !== 'vendorId' && key !== 'deviceId' && key !== 'idsFromNames') kept[key] = facts[key as keyof Facts];
  return kept;
}

function withoutBase({ index, kind, prefetchable, size, busBase }: StatedBar): StatedBar {
  const bar: StatedBar = size === undefined ? { index, kind, prefetchable } : { index, kind, prefetchable, size };
  if (busBase !== undefined) bar.busBase = busBase;
  return bar;
}

/** Keeps of the kernel's view only what adds to the registers, which also keeps links short. */
function dropWhatRegistersSay(fn: PciFunction): void {
  const bare = { config: fn.config, facts: NO_FACTS };
  const { vendor, device } = idsOf(bare);
  const repeatsIds = vendor !== undefined && vendor === fn.facts.vendorId && device === fn.facts.deviceId;
  const facts = repeatsIds ? (fn.facts = withoutIds(fn.facts)) : fn.facts;
  if (facts.bars) {
    let registers: Bar[] | undefined;
    facts.bars = facts.bars.map((bar) => {
      const isRepeated =
        !bar.origin &&
        (registerRepeats(fn, bar) ||
          (registers ??= barsOf(fn, [])).some(({ index, base }) => index === bar.index && base === bar.base));
      return isRepeated ? withoutBase(bar) : bar;
    });
  }
  if (facts.windows) {
    const [registers, withKernels] = [windowsOf(bare), windowsOf(fn)];
    facts.windows = facts.windows.filter(({ kind }) => {
      const at = registers.findIndex((window) => window.kind === kind);
      return registers[at]?.range === undefined || withKernels[at]!.kernelRange !== undefined;
    });
    if (facts.windows.length === 0) delete facts.windows;
  }
}

/** Plain `lspci -v` lists the BARs in order without their numbers, which the bytes can supply. */
function numberBars(fn: PciFunction): void {
  const registers = barsOf(fn, []).filter(({ index }) => index < ROM_INDEX);
  const stated = fn.facts.bars ?? [];
  const own = stated.filter(({ index }) => index < ROM_INDEX);
  const inOrder = registers.length === own.length && registers.every(({ kind }, at) => kind === own[at]!.kind);
  // A virtual function's registers are all zero, and cannot help.
  if (registers.length === 0) return;
  const numbered = own.flatMap((bar, at) => {
    const byBase = registers.find(({ base }) => base !== undefined && base === bar.base);
    const register = byBase ?? (inOrder ? registers[at] : undefined);
    return register ? [{ ...bar, index: register.index }] : [];
  });
  fn.facts.bars = [...numbered, ...stated.filter(({ index }) => index >= ROM_INDEX)];
  delete fn.facts.barsUnnumbered;
}

function seemsVirtual({ facts }: PciFunction): boolean {
  return (
    /Virtual Function|\bVF\b/i.test(facts.deviceName ?? '') ||
    !!facts.bars?.some((bar) => bar.index < ROM_INDEX && bar.kind !== 'io' && bar.origin === 'virtual')
  );
}

function adoptIds({ config, facts }: PciFunction, certain: boolean): void {
  const header = new WritableBlock(config);
  if (facts.vendorId !== undefined) header.learn(vendorId.value, facts.vendorId, certain ? undefined : 0n);
  if (facts.deviceId !== undefined) header.learn(deviceId.value, facts.deviceId, certain ? undefined : 0n);
}

function adoptResources(fn: PciFunction, isReal: boolean, toBus: Translation): void {
  const header = new WritableBlock(fn.config);
  const definition = headerDefinition(headerTypeOf(fn) ?? 0);
  const onBusOf = ({ kind, base }: StatedBar) =>
    base === undefined ? undefined : toBus(kind === 'io' ? 'io' : 'memory', base);
  if (fn.facts.bars)
    fn.facts.bars = fn.facts.bars.map((bar) =>
      (onBusOf(bar) ?? bar.base) === bar.base ? bar : { ...bar, busBase: onBusOf(bar) },
    );
  for (const bar of fn.facts.bars ?? []) {
    const offset = bar.index < FIRST_VF_BAR_INDEX ? barOffset(bar.index, definition) : undefined;
    if (offset === undefined) continue;
    const type = isReal && !bar.origin && !fn.facts.barsUnnumbered;
    // lspci prints no size when it reads the registers themselves.
    const onBus = onBusOf(bar);
    const address = type && bar.base !== undefined && (onBus !== undefined || bar.size === undefined);
    // The kernel leaves a disabled ROM's register as it found it, whatever address it has in mind.
    if (bar.index === ROM_INDEX)
      header.learn(
        definition.rom!.address,
        (bar.base ?? 0n) >> 11n,
        address && bar.size === undefined ? undefined : 0n,
      );
    else
      learnBar(
        header,
        offset,
        { ...bar, base: bar.size === undefined ? bar.base : (onBus ?? bar.base) },
        { type, address },
      );
  }
  for (const { kind, range: stated } of fn.facts.windows ?? []) {
    const registers = BRIDGE_WINDOWS.find((window) => window.kind === kind)!;
    const base = stated && toBus(kind === 'io' ? 'io' : 'memory', stated.base);
    if (!stated || base === undefined) continue;
    const range = rangeAt(base, sizeOf(stated));
    if ((range.limit >> registers.shift) >> BigInt(registers.base.width) > 0n)
      for (const type of registers.upper?.types ?? []) header.learn(type, 1);
    for (const [field, value] of windowValues(registers, range)) header.learn(field, value);
  }
}

/** lspci gives no size for an SR-IOV BAR, but it does for each virtual function's share of it. */
function adoptVfBarSizes(physical: PciFunction, first: PciFunction): void {
  const shares = barsOf(first);
  const sized = vfBarsOf(physical).flatMap(({ index, kind, prefetchable, size }) => {
    const share = shares.find((bar) => bar.index === index - FIRST_VF_BAR_INDEX)?.size;
    return size === undefined && share !== undefined ? [{ index, kind, prefetchable, size: share }] : [];
  });
  if (sized.length > 0) physical.facts.bars = [...(physical.facts.bars ?? []), ...sized];
}
