/** What differs between two views of one function. A value counts only where both know it. */
import type { PciFunction } from '../../pci/machine';
import { formatSize, hex, prefixedHex } from '../../pci/numbers';
import { formatRange } from '../../pci/range';
import { barsOf, barTitle, vfBarsOf } from '../../registers/bars';
import { bytesOf } from '../../registers/block';
import { lspciName, sectionsOf, showValue, type Section } from '../../registers/decode';
import { capabilitiesOf } from '../../registers/function-capabilities';
import { busNumbers } from '../../registers/headers/shared';
import { formatLink, linkOf } from '../../registers/link';
import { linkStatus } from '../../registers/standard/express/link';
import { isPlainFlag, type Field } from '../../registers/table';
import { windowsOf } from '../../registers/windows';
import { WINDOW_TITLES } from '../resources';

/** A `volatile` value changes as a machine runs or boots. An `individual` one differs between machines that are alike. */
export type Nature = 'setting' | 'individual' | 'volatile';

export interface FieldDifference {
  name: string;
  before: string;
  after: string;
  nature: Nature;
  /** Where the later machine has it, if it is a field. */
  place?: { section: number; register: string; name: string; bytes: [offset: number, mask: number][] };
}

const VOLATILE_REGISTER =
  /Status|Log|Error Source|Pending|Message (?:Upper )?Address|Message Data|Mask Bits|Interrupt Line|Mailbox|VPD|Counter/;
const VOLATILE_FIELD = /First Error Pointer|Next Capability/;
/** BARs and windows are compared whole, not field by field. */
const ADDRESS_REGISTER = /Base Address|^BAR|^VF BAR|Expansion ROM|Window|(?:I\/O|Memory|Prefetchable) (?:Base|Limit)/;
const TELLING_STATUS: readonly Field[] = [linkStatus.speed, linkStatus.width, linkStatus.active];

function natureOf(field: Field, section: Section): Nature {
  if (/Serial Number/.test(section.name)) return 'individual';
  if (TELLING_STATUS.includes(field)) return 'setting';
  const { register, access, name } = field;
  // Some registers hold both control and status.
  const isStatus =
    VOLATILE_REGISTER.test(register.name) && !(register.name.includes('Control') && access.startsWith('RW'));
  return isStatus || access.startsWith('RW1C') || VOLATILE_FIELD.test(name) ? 'volatile' : 'setting';
}

function keyed(fn: PciFunction): Map<string, Section> {
  const sections = new Map<string, Section>();
  for (const section of sectionsOf(fn)) {
    let instance = 0;
    while (sections.has(`${section.name} ${instance}`)) instance++;
    sections.set(`${section.name} ${instance}`, section);
  }
  return sections;
}

function sectionDifferences(before: PciFunction, after: PciFunction): FieldDifference[] {
  const [old, now] = [keyed(before), keyed(after)];
  const differences: FieldDifference[] = [];
  const presence = (section: Section, isThere: boolean): FieldDifference => ({
    name: `${section.name} capability`,
    before: isThere ? 'absent' : 'present',
    after: isThere ? 'present' : 'absent',
    nature: 'setting',
  });
  for (const [key, section] of old)
    if (section.offset > 0 && !now.has(key) && capabilitiesOf(after).complete)
      differences.push(presence(section, false));
  for (const [key, section] of now) {
    const earlier = old.get(key);
    if (!earlier && section.offset > 0 && capabilitiesOf(before).complete) differences.push(presence(section, true));
    const shared = new Set(earlier?.tables().map(({ register }) => register));
    for (const { register } of section.tables()) {
      if (!shared.has(register) || ADDRESS_REGISTER.test(register.name)) continue;
      for (const field of register.fields) {
        if (
          field.kind === 'summary' ||
          [busNumbers.primary, busNumbers.secondary, busNumbers.subordinate].includes(field)
        )
          continue;
        const [was, is] = [earlier!.block.readWide(field), section.block.readWide(field)];
        if (was === undefined || is === undefined || was === is) continue;
        const show = (value: bigint) => (isPlainFlag(field) ? (value ? 'set' : 'clear') : showValue(field, value));
        const bytes = bytesOf(field, section.offset).map(({ offset, mask }): [number, number] => [offset, mask]);
        const label = (field.under ?? register.lspci) ? lspciName(field) : undefined;
        differences.push({
          name: label ?? (field.name === register.name ? field.name : `${register.name}: ${field.name}`),
          before: show(was),
          after: show(is),
          nature: natureOf(field, section),
          place: { section: section.offset, register: register.name, name: field.name, bytes },
        });
      }
    }
  }
  return differences;
}

/** Values that registers do not hold, or hold in pieces, by name. */
function wholeValuesOf(fn: PciFunction): Map<string, [string, Nature]> {
  const values = new Map<string, [string, Nature]>();
  const add = (name: string, value: string | number | undefined, nature: Nature = 'setting') =>
    value !== undefined && values.set(name, [`${value}`, nature]);
  for (const { index, base, size, kind } of [...barsOf(fn), ...vfBarsOf(fn)]) {
    add(`${barTitle(index)} size`, size === undefined ? undefined : formatSize(size));
    if (kind !== 'rom') add(barTitle(index), base === undefined ? 'unassigned' : 'assigned');
    // Text gives a CPU address and a dump a bus address, so only like is compared with like.
    const isFromRegister = kind === 'rom' || index > 6 || fn.config.knownAt(0x13 + 4 * index) === 0xff;
    if (base !== undefined)
      add(`${barTitle(index)} ${isFromRegister ? 'address' : 'CPU address'}`, prefixedHex(base), 'individual');
  }
  for (const { kind, range } of windowsOf(fn))
    add(WINDOW_TITLES[kind], range === undefined ? undefined : range ? formatRange(range) : 'closed', 'individual');
  const { driver, numaNode, slot, iommuGroup, irq } = fn.facts;
  add('Driver', driver);
  add('NUMA node', numaNode);
  add('Slot', slot);
  add('IOMMU group', iommuGroup, 'volatile');
  add('IRQ', irq, 'volatile');
  return values;
}

export function fieldDifferences(before: PciFunction, after: PciFunction): FieldDifference[] {
  const firstOffset = before.config.firstDifference(after.config);
  const sameLists = capabilitiesOf(before).capabilities.length === capabilitiesOf(after).capabilities.length;
  const differences = firstOffset === undefined && sameLists ? [] : sectionDifferences(before, after);
  const old = wholeValuesOf(before);
  for (const [name, [value, nature]] of wholeValuesOf(after)) {
    const [was] = old.get(name) ?? [value];
    if (was !== value) differences.push({ name, before: was, after: value, nature });
  }
  const [was, is] = [before, after]
    .map((fn) => linkOf(fn))
    .map((link) => (link?.speed && link.width ? formatLink(link.speed, link.width) : undefined));
  if ((before.facts.link ?? after.facts.link) && was && is && was !== is)
    differences.push({ name: 'Link', before: was, after: is, nature: 'setting' });
  // Registers that no table describes are often counters.
  const offset = differences.length === 0 ? before.config.firstDifference(after.config, 0x40) : undefined;
  if (offset !== undefined) {
    const byte = ({ config }: PciFunction) => hex(config.byteAt(offset), 2);
    differences.push({
      name: `Byte ${prefixedHex(offset)}`,
      before: byte(before),
      after: byte(after),
      nature: 'volatile',
    });
  }
  return differences;
}
