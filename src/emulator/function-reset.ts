/** What a reset does to a running function's registers. */
import type { PciFunction } from '../pci/machine';
import { WritableBlock } from '../registers/block';
import { sectionsOf } from '../registers/decode';
import { entriesOf, resizableBar, vfResizableBar } from '../registers/extended/resizable-bar';
import { sriov, sriovControl } from '../registers/extended/sr-iov';
import { capabilitiesOf, capabilityBlock } from '../registers/function-capabilities';
import { cacheLineSize, command, latencyTimer } from '../registers/headers/common';
import { interruptLine } from '../registers/headers/shared';
import { headerTypeOf, isBridge } from '../registers/identity';
import { deviceControl } from '../registers/standard/express/device';
import { linkControl } from '../registers/standard/express/link';
import type { Field } from '../registers/table';
import { windowRegisters } from '../registers/windows';
import { isHardwired } from '../registers/write-rules';
import { allBarsOf, rememberBars } from './bar-changes';
import type { Emulator } from './emulator';
import { is21555, reset21555 } from './intel-21555';
import { takeLinkDown, trainLink, whyHeldDown } from './link-training';
import type { LiveFunction } from './register-write';
import { resetBridge } from './reset';
import { removeVirtualFunctions } from './sr-iov';

/** `function` is PCI Express's function-level reset, and `advanced` that of the Advanced Features capability. */
export type ResetKind = 'function' | 'advanced' | 'bus';

/** A function-level reset leaves the link alone, and whatever the function shares with its neighbours. */
const KEPT: Record<ResetKind, Field[]> = {
  function: [deviceControl.maxPayload, ...linkControl.register.fields, sriovControl.ariHierarchy],
  advanced: [command.fastBackToBack, cacheLineSize.value, latencyTimer.value, interruptLine.value],
  bus: [],
};
/** Virtual channels, Secondary PCI Express, L1 PM Substates, Data Link Feature, physical layers and lane margining. */
const LINK_CAPABILITY_IDS = [0x02, 0x08, 0x09, 0x19, 0x1e, 0x25, 0x26, 0x27, 0x2a, 0x31];

/** Each device has its own default size for a resizable BAR, which no register tells. */
const sizeFieldsOf = (fn: PciFunction) =>
  [resizableBar, vfResizableBar].flatMap((definition) => {
    const block = capabilityBlock(fn, definition);
    return block ? entriesOf(block).map(({ control }) => control.size) : [];
  });

function valueAfterReset({ kind, access, reset }: Field): number | undefined {
  if (kind === 'summary') return undefined;
  return access === 'RW' || access === 'RW1C' ? (reset ?? 0) : access === 'RO' ? reset : undefined;
}

function resetRegisters(emulator: Emulator, fn: PciFunction, kind: ResetKind): void {
  const bars = allBarsOf(emulator.own(fn));
  const kept = new Set([...KEPT[kind], ...sizeFieldsOf(fn)]);
  const linkOffsets = capabilitiesOf(fn)
    .capabilities.filter(({ space, id }) => space === 'extended' && LINK_CAPABILITY_IDS.includes(id ?? 0))
    .map(({ offset }) => offset);
  for (const section of sectionsOf(fn)) {
    if (kind !== 'bus' && linkOffsets.includes(section.offset)) continue;
    const block = new WritableBlock(fn.config, section.offset, section.block.end);
    for (const field of section.tables().flatMap(({ register }) => register.fields)) {
      const value = valueAfterReset(field);
      if (value !== undefined && !kept.has(field) && !isHardwired(fn, block, field)) block.set(field, value);
    }
  }
  rememberBars(fn, bars);
  emulator.noteChange(fn);
}

/** Restores reset values. Sticky and hardware-initialised bits stay. A bridge passes the reset on. */
export function resetFunction(live: LiveFunction, kind: ResetKind): void {
  const { emulator, fn } = live;
  if (is21555(fn)) return reset21555(emulator, fn, (side) => resetRegisters(emulator, side, 'bus'));
  if (capabilityBlock(fn, sriov)?.isSet(sriovControl.enable)) removeVirtualFunctions(live);
  if (!isBridge(fn)) return resetRegisters(emulator, fn, kind);

  // Windows have no reset value. Zero would read as a window that is not implemented, so they close.
  const header = new WritableBlock(emulator.own(fn).config);
  resetBridge(fn, header);
  const closed = windowRegisters(header, headerTypeOf(fn)).flatMap(({ base, limit }) =>
    [base, limit].map((field) => [field, header.likely(field)] as const),
  );
  resetRegisters(emulator, fn, kind);
  for (const [field, value] of closed) header.set(field, value);
  resetBehind(emulator, fn);
  trainLink(emulator, fn);
}

function resetBehind(emulator: Emulator, bridge: PciFunction): void {
  const siblings = bridge.children;
  // A physical function comes before its virtual functions, and takes them out of the list.
  for (let at = 0; at < siblings.length; at++) resetFunction({ emulator, fn: siblings[at]!, siblings }, 'bus');
}

/** Call it when a bit that holds a bridge's secondary side down has changed. */
export function followHolds(emulator: Emulator, bridge: PciFunction): void {
  if (whyHeldDown(bridge)) {
    resetBehind(emulator, bridge);
    takeLinkDown(emulator, bridge);
  } else trainLink(emulator, bridge);
  emulator.noteChange();
}
