/** Splits one line of `lspci -t` into the buses and functions that it draws. */

export interface BusRange {
  domain: number | undefined;
  secondary: number;
  subordinate: number;
}

export type TreeItem = {
  /** The column of the `+` before it, if it is the first of several siblings. */
  fork?: number;
} & (
  | { kind: 'bus'; domain: number; bus: number }
  | { kind: 'function'; device: number; function: number; isBridge: boolean; buses?: BusRange }
);

export interface TreeLine {
  /** Absent where the line starts a tree. */
  branch?: {
    column: number;
    /** How many lists of siblings pass by on its left. */
    depth: number;
    isLast: boolean;
    /** Its spaces seem to be as lspci printed them, so `column` can be trusted. */
    isAligned: boolean;
  };
  items: TreeItem[];
  name: string;
  /** It ends in the middle of the drawing. */
  isCutOff: boolean;
}

/** 256 nested bridges, and a name. */
const MAX_TREE_LINE = 6000;
// Rendered Markdown swallows the backslash, and quoting doubles it.
// A paste often misses the very first dash.
const START = /^([\s|]*)(?:(\+|\\{1,2}|`)?-|(?=\[[0-9a-f]{4,8}:[0-9a-f]{2}\]-[-+]))/;
// pciutils 2.1 prints no domain, and up to 3.0 a bridge's buses have one too.
const BUS = /\[(?:([0-9a-f]{4,8}):)?([0-9a-f]{2})\](?=-)/y;
const FUNCTION = /([01][0-9a-f])\.([0-7])(?:-\[(?:([0-9a-f]{4,8}):)?([0-9a-f]{2})(?:-([0-9a-f]{2}))?\])?(?=[-\s]|$)/y;
const CONNECTOR = /[-+]*/y;

const hex = (text: string | undefined) => parseInt(text ?? '0', 16);

export function parseTreeLine(text: string): TreeLine | undefined {
  const start = text.length <= MAX_TREE_LINE && START.exec(text);
  if (!start) return undefined;
  const [, margin = '', corner] = start;
  const matchAt = (pattern: RegExp, at: number) => {
    pattern.lastIndex = at;
    return pattern.exec(text);
  };
  const items: TreeItem[] = [];
  let at = start[0].length;
  for (;;) {
    const connector = matchAt(CONNECTOR, at)![0];
    const fork = connector.includes('+') ? at + connector.indexOf('+') : undefined;
    at += connector.length;
    const [bus, fn] = [matchAt(BUS, at), matchAt(FUNCTION, at)];
    if (bus) items.push({ kind: 'bus', fork, domain: hex(bus[1]), bus: hex(bus[2]) });
    else if (fn) items.push({ ...functionOf(fn, text.startsWith('--', at + fn[0].length)), fork });
    else break;
    at += (bus ?? fn)![0].length;
  }
  const [first] = items;
  if (!first) return undefined;

  const rest = text.slice(at);
  const isCutOff = /^\S/.test(rest);
  const depth = margin.split('|').length - 1;
  const startsTree = !corner && depth === 0 && first.kind === 'bus';
  const branch = {
    column: margin.length,
    depth,
    isLast: corner !== '+',
    isAligned: margin.startsWith(' ') && margin.includes('  ') && !margin.includes('\t'),
  };
  return { ...(!startsTree && { branch }), items, name: isCutOff ? '' : rest.trim(), isCutOff };
}

function functionOf([, device, fn, domain, secondary, subordinate]: RegExpExecArray, leadsOn: boolean): TreeItem {
  const item = { kind: 'function', device: hex(device), function: hex(fn) } as const;
  if (!secondary) return { ...item, isBridge: leadsOn };
  const buses = {
    domain: domain === undefined ? undefined : hex(domain),
    secondary: hex(secondary),
    subordinate: hex(subordinate ?? secondary),
  };
  return { ...item, isBridge: true, buses };
}
