/** The `devices` lists, checked and counted but not yet expanded. */
import { countFrom } from '../../emulator/catalogue/generic-options';
import { MAX_FUNCTIONS } from '../../pci/limits';
import { choicesFor, Fields, slotFrom } from './fields';
import { LineError, shown, type Located } from './located';
import { DESCRIBED_PARTS, describedPart, INTEL_21555, SECTIONS, SWITCH } from './vocabulary';

export interface Entry {
  model: string;
  fields: Fields;
  options: Record<string, string>;
  at?: { device: number; function: number };
  repeat: number;
  children: Entry[];
  /** Of all its repeats, with all that is behind them. */
  functionCount: number;
  /** The bridges that lie one behind another in it. */
  depth: number;
  /** A port that a switch adds. Its fields are the switch's. */
  isImplied?: boolean;
}

const DEEPEST = 255;

export const isDownstreamPort = ({ model }: Entry) => model === 'downstream-port' || model === 'xio3130-downstream';
export const portsTakenBy = (entries: Entry[]) => entries.reduce((sum, { repeat }) => sum + repeat, 0);
export const portCountOf = ({ fields, children }: Pick<Entry, 'fields' | 'children'>) =>
  fields.read('ports', countFrom(1, 255)) ?? Math.max(1, portsTakenBy(children));

function withinLimit(count: number, line: number): number {
  if (count <= MAX_FUNCTIONS) return count;
  throw new LineError(
    line,
    'This expands to more than 65,536 functions, which is the limit. Lower a `repeat`, or use fewer aliases.',
  );
}

export const functionsIn = (entries: Entry[], before = 0): number =>
  entries.reduce((sum, entry) => withinLimit(sum + entry.functionCount, entry.fields.line), before);

/** Aliases share values, and each is read once however often it is named. */
const known = new WeakMap<object, Entry[]>();

export function entriesIn(items: Located[]): Entry[] {
  if (!known.has(items)) known.set(items, items.map(entryIn));
  return known.get(items)!;
}

function partOf({ line, value }: Located) {
  const name = value instanceof Map ? value.get('part') : { line, value };
  if (typeof name?.value !== 'string' || name.value === '')
    throw new LineError(name?.line ?? line, 'This device names no part. Give it one, such as `part: nvme-drive`.');
  const part = describedPart(name.value);
  if (part) return part;
  const names = DESCRIBED_PARTS.map((each) => each.name);
  throw new LineError(name.line, `There is no part ${shown(name.value)}. ${choicesFor(name.value, names)}`);
}

function entryIn(item: Located): Entry {
  const part = partOf(item);
  const whole = typeof item.value === 'string' ? { ...item, value: new Map([['part', item]]) } : item;
  const fields = new Fields(whole, { ...SECTIONS.device, ...part.options }, `The part ${part.name}`);
  const options: Record<string, string> = {};
  for (const name of Object.keys(part.options)) if (fields.text(name)) options[name] = fields.text(name)!;

  const children = entriesIn(fields.list('devices'));
  let count = 1 + functionsIn(children);
  if (part.name === INTEL_21555) count++;
  if (part.name === SWITCH)
    count += Math.max(0, portCountOf({ fields, children }) - portsTakenBy(children.filter(isDownstreamPort)));
  const depth = 1 + children.reduce((deepest, child) => Math.max(deepest, child.depth), 0);
  if (depth > DEEPEST)
    throw new LineError(item.line, 'More than 255 bridges lie one behind another here. Move some nearer to the root.');
  const repeat = fields.read('repeat', countFrom(1, Number.MAX_SAFE_INTEGER)) ?? 1;
  const functionCount = withinLimit(count * repeat, fields.lineOf('repeat'));
  return { model: part.name, fields, options, at: fields.read('at', slotFrom), repeat, children, functionCount, depth };
}
