import { hex } from './numbers';

/** One unindented line of a pci.ids file, and the lines indented below it. */
interface Section {
  name: string;
  body: string;
  entries?: Map<number, string>;
}

/** Vendor, device and class names from a file in the pci.ids format. Each vendor is parsed on first use. */
export class NameTable {
  private readonly vendors = new Map<number, Section>();
  private readonly classes = new Map<number, Section>();
  private vendorsByName?: Map<string, number[]>;
  private classesByName?: Map<string, number[]>;
  private readonly devicesByName = new Map<number, Map<string, number[]>>();

  constructor(text = '') {
    const headings = [...text.matchAll(/^(?:([0-9a-f]{4})|C ([0-9a-f]{2})) {2}(.+)/gm)];
    headings.forEach((heading, index) => {
      const section = { name: heading[3]!.trim(), body: text.slice(heading.index, headings[index + 1]?.index) };
      if (heading[1]) this.vendors.set(parseInt(heading[1], 16), section);
      else this.classes.set(parseInt(heading[2]!, 16), section);
    });
  }

  get vendorCount(): number {
    return this.vendors.size;
  }

  vendorName(vendor: number): string | undefined {
    return this.vendors.get(vendor)?.name;
  }

  deviceName(vendor: number, device: number): string | undefined {
    return entriesOf(this.vendors.get(vendor)).get(device);
  }

  /** `classId` is the base class and subclass, such as 0x0200. */
  className(classId: number): string | undefined {
    const base = this.classes.get(classId >> 8);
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
    if (!byName) this.devicesByName.set(vendor, (byName = invert(entriesOf(this.vendors.get(vendor)))));
    return byName.get(name.toLowerCase()) ?? [];
  }

  devicesStarting(vendor: number, start: string): number[] {
    return [...entriesOf(this.vendors.get(vendor))].filter(([, name]) => name.startsWith(start)).map(([id]) => id);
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
    const key = name.toLowerCase().replace(/\s+/g, ' ');
    byName.set(key, [...(byName.get(key) ?? []), id]);
  }
  return byName;
}
