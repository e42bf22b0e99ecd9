/** What the readers of one function's text share. */
import type { ConfigSpace } from '../../pci/config-space';
import type { Facts } from '../../pci/machine';
import type { NameTable } from '../../pci/name-table';
import type { WritableBlock } from '../../registers/block';
import { scan, type ScanResult, type ScanTarget, type Statement } from './scanner';

export interface FunctionText {
  config: ConfigSpace;
  facts: Facts;
  names: NameTable;
  /** Nobody seems to have filtered or trimmed the lines, so what is missing from them counts too. */
  isWhole: boolean;
  /** Something follows the last capability, so the text was not cut off there. */
  hasEnd: boolean;
  /** Of lspci 3, at the earliest. */
  release: () => number;
  /** The number of a BAR whose line gives none. */
  nextBarIndex: number;
  unread: string[];
}

/** Spellings that date a text, by the first release of the 3.x series that is sure to have them. */
const RELEASE_SIGNS: readonly [number, RegExp][] = [
  [14, /FltModeDis/],
  [13, /UncorrIntErr/],
  [12, /TEE-IO/],
  [11, /IntMsgNum|LnkDisable/],
  [8, /Compliance\sPreset|\[\d\d-bit\]/],
  [6, /VGA16|CorrErr[+-]\sNonFatalErr/],
  [3, /ASPMOptComp/],
  [1, /\[\w{3}\sv\d|NoSoftRst|Maskable[+-]|Masked[+-]/],
];

export function releaseOf(text: string): number {
  return RELEASE_SIGNS.find(([, sign]) => sign.test(text))?.[0] ?? 0;
}

/** The header or one capability of a function, as the scanner fills it. */
export interface BlockText extends ScanTarget {
  fn: FunctionText;
}

export function blockText(fn: FunctionText, block: WritableBlock, tables: ScanTarget['tables']): BlockText {
  return { fn, block, tables, release: fn.release, quote: (key, value) => ((fn.facts.quoted ??= {})[key] = value) };
}

/** Scans `lines`, of which the first `skip` characters are read already, and keeps those that are not understood. */
export function scanLines(
  lines: readonly string[],
  target: BlockText,
  statements: readonly Statement<BlockText>[],
  skip = 0,
): ScanResult {
  const text = lines.join('\n');
  const blanked = skip > 0 ? text.slice(0, skip).replace(/[^\n]/g, '') + text.slice(skip) : text;
  const result = scan(blanked, target, statements);
  result.unread.forEach((index) => target.fn.unread.push(lines[index]!));
  return result;
}
