import { hex } from './numbers';

/** One unindented line of a pci.ids file, and the lines indented below it. */
interface Section {
  name: string;
  body: string;
  entries?: Map<number, string>;
}

/** A string, or anything that can be searched and cut as one. */
export interface NameText {
  indexOf(text: string, from?: number): number;
  slice(start?: number, end?: number): string;
}

/** Vendor, device and class names from a file in the pci.ids format. Each vendor is parsed on first use. */
export class NameTable {
  /** By how the line starts: "8086", or "C 02" for a class. */
  private readonly found = new Map<string, Section | undefined>();
  private everything?: Record<'vendors' | 'classes', Map<number, Section>>;
  private vendorsByName?: Map<string, number[]>;
  private classesByName?: Map<string, number[]>;
  private readonly devicesByName = new Map<number, Map<string, number[]>>();

  constructor(private readonly text: NameText = '') {}

  private get vendors(): Map<number, Section> {
    return (this.everything ??= sectionsIn(this.text.slice())).vendors;
  }

  private get classes(): Map<number, Section> {
    return (this.everything ??= sectionsIn(this.text.slice())).classes;
  }

  /** A machine has few vendors, and searching for each is quicker than listing them all. */
  private section(key: string): Section | undefined {
    if (!this.found.has(key)) {
      const { text } = this;
      const start = text.slice(0, key.length + 2) === `${key}  ` ? 0 : text.indexOf(`\n${key}  `) + 1 || undefined;
      this.found.set(key, start === undefined ? undefined : sectionAt(text, start));
    }
    return this.found.get(key);
  }

  get vendorCount(): number {
    return this.vendors.size;
  }

  vendorName(vendor: number): string | undefined {
    return this.section(hex(vendor, 4))?.name;
  }

  deviceName(vendor: number, device: number): string | undefined {
    return entriesOf(this.section(hex(vendor, 4))).get(device);
  }

  /** `classId` is the base class and subclass, such as 0x0200. */
  className(classId: number): string | undefined {
    const base = this.section(`C ${hex(classId >> 8, 2)}`);
    return entriesOf(base).get(classId & 0xff) ?? base?.name;
  }

  /** The longest vendor name that `text` starts with, and every id that bears it. */
  vendorStarting(text: string): { name: string; ids: number[] } | undefined {
    this.vendorsByName ??= invert([...this.vendors].map(([id, { name }]) => [id, name]));
    for (let end = Math.min(text.length, 120); end > 0; end = text.lastIndexOf(' ', end - 1)) {
      const ids = this.vendorsByName.get(text.slice(0, end).toLowerCase());
      if (ids) return { name: text.slice(0, end), ids };
    }
    return undefined;
  }

  devicesNamed(vendor: number, name: string): number[] {
    let byName = this.devicesByName.get(vendor);
    if (!byName) this.devicesByName.set(vendor, (byName = invert(entriesOf(this.section(hex(vendor, 4))))));
    return byName.get(name.toLowerCase()) ?? [];
  }

  devicesStarting(vendor: number, start: string): number[] {
    return [...entriesOf(this.section(hex(vendor, 4)))].filter(([, name]) => name.startsWith(start)).map(([id]) => id);
  }

  classesNamed(name: string): number[] {
    this.classesByName ??= invert(
      [...this.classes].flatMap(([base, section]) =>
        [...entriesOf(section)].map(([subclass, text]): [number, string] => [(base << 8) | subclass, text]),
      ),
    );
    return this.classesByName.get(name.toLowerCase()) ?? [];
  }

  /** The table in the pci.ids format, without comments, subsystems and programming interfaces. */
  toText(): string {
    const write = (sections: Map<number, Section>, prefix: string, digits: number) =>
      [...sections].flatMap(([id, section]) => [
        `${prefix}${hex(id, digits)}  ${section.name}\n`,
        ...[...entriesOf(section)].map(([entry, name]) => `\t${hex(entry, digits)}  ${name}\n`),
      ]);
    return [...write(this.vendors, '', 4), ...write(this.classes, 'C ', 2)].join('');
  }
}

const HEADING = /^(?:([0-9a-f]{4})|C ([0-9a-f]{2})) {2}(.+)/gm;

function sectionsIn(text: string): Record<'vendors' | 'classes', Map<number, Section>> {
  const [vendors, classes] = [new Map<number, Section>(), new Map<number, Section>()];
  HEADING.lastIndex = 0;
  const headings = [...text.matchAll(HEADING)];
  headings.forEach((heading, index) => {
    const section = { name: heading[3]!.trim(), body: text.slice(heading.index, headings[index + 1]?.index) };
    (heading[1] ? vendors : classes).set(parseInt(heading[1] ?? heading[2]!, 16), section);
  });
  return { vendors, classes };
}

function sectionAt(text: NameText, start: number): Section {
  for (let length = 8192, earlier = ''; ; length *= 8) {
    const piece = text.slice(start, start + length);
    HEADING.lastIndex = 0;
    const name = HEADING.exec(piece)?.[3]!.trim() ?? '';
    const end = HEADING.exec(piece)?.index;
    if (end !== undefined || piece === earlier) return { name, body: piece.slice(0, end) };
    earlier = piece;
  }
}

function entriesOf(section: Section | undefined): Map<number, string> {
  if (!section) return new Map();
  section.entries ??= new Map(
    Array.from(section.body.matchAll(/^\t([0-9a-f]{2,4}) {2}(.+)/gm), (line) => [
      parseInt(line[1]!, 16),
      line[2]!.trim(),
    ]),
  );
  return section.entries;
}

function invert(entries: Iterable<[number, string]>): Map<string, number[]> {
  const byName = new Map<string, number[]>();
  for (const [id, name] of entries) {
    const key = name.toLowerCase().replace(/\s{2,}|[^\S ]/g, ' ');
    if (!byName.get(key)?.push(id)) byName.set(key, [id]);
  }
  return byName;
}
