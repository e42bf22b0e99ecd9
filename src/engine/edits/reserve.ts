/** The hints by which a QEMU bridge asks firmware to leave room. */
import type { PciFunction } from '../../pci/machine';
import { InputError } from '../../pci/problems';
import { onesOf, WritableBlock, type Block } from '../../registers/block';
import { standardHeader } from '../../registers/capability';
import { capabilitiesOf } from '../../registers/function-capabilities';
import { capabilitiesPointer } from '../../registers/headers/shared';
import { idsOf, isBridge } from '../../registers/identity';
import { redHatType, reserveHints, RESOURCE_RESERVE_TYPE } from '../../registers/standard/vendor/resource-reserve';
import { indices } from '../../registers/table';
import { blockOf } from '../../registers/walk';
import { edit } from './draft';

/** By the name of QEMU's option. */
export const HINT_FIELDS = {
  'bus-reserve': reserveHints.buses.value,
  'io-reserve': reserveHints.io.value,
  'mem-reserve': reserveHints.memory.value,
  'pref32-reserve': reserveHints.prefetchable32.value,
  'pref64-reserve': reserveHints.prefetchable64.value,
};
export type HintName = keyof typeof HINT_FIELDS;
export const HINT_NAMES = Object.keys(HINT_FIELDS) as HintName[];

const RED_HAT = 0x1b36;
const PCI_BRIDGE = 0x0001;
const ROOT_PORT = 0x000c;
const VENDOR_SPECIFIC = 0x09;
const LENGTH = 0x20;
const SPARE_OFFSET = 0x100 - LENGTH;

export function reserveBlockOf(fn: PciFunction): Block | undefined {
  if (idsOf(fn).vendor !== RED_HAT || !isBridge(fn)) return undefined;
  return capabilitiesOf(fn)
    .capabilities.filter(({ space, id }) => space === 'standard' && id === VENDOR_SPECIFIC)
    .map((capability) => blockOf(fn.config, capability))
    .find((block) => block.read(redHatType.value) === RESOURCE_RESERVE_TYPE);
}

export function takesHints(fn: PciFunction): boolean {
  const { vendor, device } = idsOf(fn);
  return reserveBlockOf(fn) !== undefined || (vendor === RED_HAT && (device === PCI_BRIDGE || device === ROOT_PORT));
}

export function hintOf(fn: PciFunction, name: HintName): bigint | undefined {
  const amount = reserveBlockOf(fn)?.readWide(HINT_FIELDS[name]);
  return amount === onesOf(HINT_FIELDS[name].width) ? undefined : amount;
}

/** QEMU leaves the capability out until a hint is given. */
function addCapability(fn: PciFunction): WritableBlock {
  const header = edit(fn);
  const first = header.read(capabilitiesPointer.pointer);
  const isSpare = indices(LENGTH).every((at) => fn.config.read(SPARE_OFFSET + at, 1).value === 0);
  if (first === undefined || !isSpare || !fn.config.isKnown(SPARE_OFFSET, SPARE_OFFSET + LENGTH))
    throw new InputError(
      'The input shows no room for the reserve capability. Open a dump made with `sudo lspci -nnvvvxxxx`.',
    );
  const block = new WritableBlock(fn.config, SPARE_OFFSET);
  block.set(standardHeader.id, VENDOR_SPECIFIC);
  fn.config.write(SPARE_OFFSET + 1, 2, (LENGTH << 8) | (first << 2));
  block.set(redHatType.value, RESOURCE_RESERVE_TYPE);
  for (const field of Object.values(HINT_FIELDS)) block.set(field, onesOf(field.width));
  header.set(capabilitiesPointer.pointer, SPARE_OFFSET >> 2);
  return block;
}

/** An amount of undefined takes the hint away. */
export function setHints(fn: PciFunction, hints: ReadonlyMap<HintName, bigint | undefined>): void {
  // Capability lists are cached by function, and this one's may be about to change.
  const before = { ...fn };
  if (!takesHints(before))
    throw new InputError(
      'Only QEMU’s `pcie-root-port` and `pci-bridge` carry reserve hints. For other bridges, simulate Linux with `pci=hpmmiosize=` and its kin.',
    );
  const existing = reserveBlockOf(before);
  const block = existing ? new WritableBlock(edit(fn).config, existing.offset) : addCapability(fn);
  for (const [name, amount] of hints) {
    const field = HINT_FIELDS[name];
    const most = name === 'bus-reserve' ? 255n : onesOf(field.width) - 1n;
    if (amount !== undefined && amount > most)
      throw new InputError(
        `\`${name}\` holds at most ${name === 'bus-reserve' ? most : `${field.width} bits`}. Give less.`,
      );
    block.set(field, amount ?? onesOf(field.width));
  }
  if (
    [HINT_FIELDS['pref32-reserve'], HINT_FIELDS['pref64-reserve']].every(
      (field) => block.readWide(field) !== onesOf(field.width),
    )
  )
    throw new InputError('`pref32-reserve` and `pref64-reserve` exclude each other. Set one of them to none.');
  if (hints.has('io-reserve') && idsOf(fn).device === ROOT_PORT) {
    // QEMU takes the I/O window out of a root port that reserves none.
    const others = fn.facts.absentWindows?.filter((kind) => kind !== 'io') ?? [];
    fn.facts.absentWindows = hints.get('io-reserve') === 0n ? [...others, 'io'] : others;
  }
  const { part } = fn.facts;
  if (!part) return;
  const kept = Object.entries(part.options).filter(([name]) => !hints.has(name as HintName));
  const given = [...hints].flatMap(([name, amount]) => (amount === undefined ? [] : [[name, String(amount)] as const]));
  fn.facts.part = { ...part, options: Object.fromEntries([...kept, ...given]) };
}
