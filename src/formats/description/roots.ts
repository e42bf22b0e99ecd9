/** The root buses of a description, and the platform that their apertures make. */
import { countFrom, hexFrom, sizeFrom, wideHexFrom } from '../../emulator/catalogue/generic-options';
import { bridgeHolding, INPUT_PLATFORM } from '../../emulator/platforms/host-bridges';
import { hostBridge, mapped } from '../../emulator/platforms/parts';
import { problemsIn } from '../../emulator/platforms/problems';
import { formatBus } from '../../pci/address';
import type { Platform, PlatformAperture } from '../../pci/platform';
import { entriesIn, functionsIn, type Entry } from './entries';
import { Fields } from './fields';
import { LineError, type Located } from './located';
import { SECTIONS } from './vocabulary';

export interface DescribedRoot {
  domain: number;
  bus: number;
  numaNode?: number;
  fields: Fields;
  entries: Entry[];
}

const MOST_ROOTS = 256;
const MOST_APERTURES = 16;

function atMost(most: number, items: Located[], what: string): Located[] {
  if (items.length > most) throw new LineError(items[most]!.line, `There are more than ${most} ${what}. Remove some.`);
  return items;
}

/** In the order of their numbers. The first is the one that the top level describes. */
export function rootsIn(top: Fields, platform: Platform): DescribedRoot[] {
  const { segment, firstBus } = platform.bridges[0]!;
  const roots: DescribedRoot[] = [
    { domain: segment, bus: firstBus, fields: top, entries: entriesIn(top.list('devices')) },
  ];
  for (const item of atMost(MOST_ROOTS, top.list('roots'), 'extra roots')) {
    const fields = new Fields(item, SECTIONS.root, 'A root');
    const [domain, bus] = [fields.read('segment', hexFrom(16)) ?? segment, fields.read('bus', hexFrom(8)) ?? 0];
    if (roots.some((root) => root.domain === domain && root.bus === bus))
      throw new LineError(
        fields.lineOf('bus'),
        `There is a root bus ${formatBus(domain, bus)} already. Give this one another \`bus\` or \`segment\`.`,
      );
    const entries = entriesIn(fields.list('devices'));
    roots.push({ domain, bus, numaNode: fields.read('numa', countFrom(0, 127)), fields, entries });
  }
  roots.reduce((count, { entries }) => functionsIn(entries, count), 0);
  return roots.sort((a, b) => a.domain - b.domain || a.bus - b.bus);
}

function apertureIn(item: Located): PlatformAperture {
  const fields = new Fields(item, SECTIONS.aperture, 'An aperture');
  const [space, base] = [fields.text('space'), fields.read('base', wideHexFrom(64))!];
  return {
    space: space === 'io' ? 'io' : 'memory',
    ...(space === 'prefetchable' && { prefetchable: true }),
    ...mapped(base, fields.read('size', sizeFrom(1n, 1n << 63n))!, fields.read('cpu', wideHexFrom(64))),
  };
}

/** A root with apertures has a host bridge of its own. One without shares the bridge that holds its bus number. */
export function platformFor(roots: DescribedRoot[], stock: Platform): Platform {
  const hasApertures = ({ fields }: DescribedRoot) => fields.list('apertures').length > 0;
  // Under its own name, firmware would work a QEMU machine's apertures out afresh.
  const platform = roots.some(hasApertures)
    ? { ...structuredClone(stock), name: INPUT_PLATFORM, title: `${stock.title}, with described apertures` }
    : stock;
  for (const root of roots) {
    const holder = bridgeHolding(platform, root);
    if (!holder && !hasApertures(root))
      throw new LineError(
        root.fields.line,
        `${stock.title} has no host bridge for bus ${formatBus(root.domain, root.bus)}. Give this root \`apertures\` of its own.`,
      );
    if (!hasApertures(root)) continue;
    if (holder?.firstBus === root.bus) {
      holder.apertures = [];
      continue;
    }
    const { ecam, lastBus = 0xff, interrupts = [] } = holder ?? {};
    platform.bridges.push(hostBridge({ segment: root.domain, firstBus: root.bus, lastBus, ecam, interrupts }));
    if (holder) holder.lastBus = root.bus - 1;
  }
  const added = roots.flatMap((root) =>
    atMost(MOST_APERTURES, root.fields.list('apertures'), 'apertures here').map((item) => ({
      root,
      line: item.line,
      aperture: apertureIn(item),
    })),
  );
  const withFirst = (count: number) => {
    const copy = {
      ...platform,
      bridges: platform.bridges.map((each) => ({ ...each, apertures: [...each.apertures] })),
    };
    for (const { root, aperture } of added.slice(0, count)) bridgeHolding(copy, root)!.apertures.push(aperture);
    return copy;
  };
  if (added.length === 0 || problemsIn(withFirst(added.length)).length === 0) return withFirst(added.length);
  // Problems name no line, so the aperture that brings the first one is found by halving.
  let [good, bad] = [0, added.length];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    if (problemsIn(withFirst(middle)).length > 0) bad = middle;
    else good = middle;
  }
  const nextStep = 'Move or shrink this aperture. Those at the top level replace the platform’s own.';
  throw new LineError(added[bad - 1]!.line, `${problemsIn(withFirst(bad))[0]} ${nextStep}`);
}
