/** Messages about the machine around PCI: the kernel, its options and the memory map. */
import type { SystemRange } from '../../pci/host';
import { without } from '../../pci/range';
import { detached } from '../text/lines';
import { addRange, type Boot } from './boot';
import { fromHex } from './resource-text';

export const BOOT_START = /^(?:Linux version \d|Booting Linux on physical CPU|(?:Kernel c|C)ommand line: )/;

const RANGE = String.raw`0x([0-9a-f]{1,16})-0x([0-9a-f]{1,16})`;
const E820 = new RegExp(
  String.raw`^BIOS-e820: (?:\[mem ${RANGE}\] (.{1,40})|([0-9a-f]{16}) - ([0-9a-f]{16}) \((.{1,40})\))$`,
);
const E820_REMOVAL = new RegExp(String.raw`^e820: remove \[mem ${RANGE}\] reserved`);
const EFI = new RegExp(
  String.raw`^efi: +(?:mem\d+: \[([\w /]{1,30})\|[^\]]{0,80}\] range=\[${RANGE}\]|${RANGE} \[([\w /]{1,30})\|)`,
);
const EFI_RAM = /^(?:Conventional|Loader|Boot)/;
const NODE_MEMORY = new RegExp(String.raw`^node +\d+: \[mem ${RANGE}\]`);
const ECAM = new RegExp(
  String.raw`(?:ECAM|MMCONFIG)(?: for domain [0-9a-f]{4} \[bus [0-9a-f-]{2,5}\])?(?: at| area)? \[mem ${RANGE}\]`,
);

const memory = (base: string, limit: string, kind: SystemRange['kind'], name: string): SystemRange => ({
  space: 'memory',
  base: fromHex(base),
  limit: fromHex(limit),
  kind,
  name: detached(name),
});

/** Whether the message is one of these. */
export function readSystemMessage(boot: Boot, text: string): boolean {
  const { system } = boot;
  let match;
  if (BOOT_START.test(text)) {
    if ((match = /^Linux version (\S{1,100})/.exec(text))) system.kernelRelease = detached(match[1]!);
    else if (text.includes('ommand line: ')) {
      // The rest can name disks, hosts and keys. What follows "--" is for init.
      const options = [...text.split(' -- ')[0]!.matchAll(/ pci=(\S+)/g)].flatMap((option) => option[1]!.split(','));
      system.pciOptions = options.filter(Boolean).map(detached);
    }
  } else if ((match = E820.exec(text))) {
    const type = match[3] ?? match[6]!;
    const [kind, name] =
      type === 'usable' || type === 'System RAM' ? (['ram', 'System RAM'] as const) : (['reserved', type] as const);
    const range = memory(match[1] ?? match[4]!, match[2] ?? match[5]!, kind, name === 'reserved' ? 'Reserved' : name);
    // The old wording ends one past the last byte.
    if (match[5]) range.limit--;
    addRange((system.ranges ??= []), range);
  } else if ((match = E820_REMOVAL.exec(text))) {
    // Some firmware lists a host bridge's aperture as reserved, and the kernel takes that back.
    const hole = memory(match[1]!, match[2]!, 'reserved', '');
    system.ranges &&= system.ranges.flatMap((range) => (range.name === 'Reserved' ? without(range, hole) : [range]));
  } else if ((match = EFI.exec(text))) {
    const type = (match[1] ?? match[6]!).trim();
    const isRam = EFI_RAM.test(type);
    if (!/MMIO|Mapped/.test(type))
      addJoined(
        boot.efiRanges,
        memory(
          match[2] ?? match[4]!,
          match[3] ?? match[5]!,
          isRam ? 'ram' : 'reserved',
          isRam ? 'System RAM' : 'Reserved',
        ),
      );
  } else if ((match = NODE_MEMORY.exec(text))) {
    const range = memory(match[1]!, match[2]!, 'ram', 'System RAM');
    if (!boot.efiRanges.some(({ base, limit }) => base <= range.limit && range.base <= limit))
      addJoined(boot.efiRanges, range);
  } else if ((text.includes('ECAM') || text.includes('MMCONFIG')) && (match = ECAM.exec(text))) {
    // Later lines only check the range, or shrink it.
    const range = memory(match[1]!, match[2]!, 'other', 'PCI ECAM');
    const others = (system.ranges ?? []).filter(({ base, kind }) => kind !== 'other' || base !== range.base);
    system.ranges = others.filter(({ base, limit }) => base !== range.base || limit !== range.limit);
    addRange(system.ranges, range);
  } else return false;
  return true;
}

function addJoined(ranges: SystemRange[], range: SystemRange): void {
  const last = ranges.at(-1);
  if (last?.kind === range.kind && last.limit + 1n === range.base && range.limit >= range.base)
    last.limit = range.limit;
  else addRange(ranges, range);
}
