/** A terminal breaks every long line at one column, even inside a word or a number. */

const [MIN_WIDTH, MAX_WIDTH] = [60, 250];
const MIN_BREAKS = 3;
/** A mailer breaks between words, so most of its lines stop short of the width. */
const MIN_SHARE_AT_WIDTH = 0.9;
const LONGEST_WORD = 15;

const ADDRESS = String.raw`(?:[0-9a-f]{4,8}:)?[0-9a-f]{2}:[01][0-9a-f]\.[0-7]`;
/** How the lines start that are long enough to be broken: those of lspci, its tree, IOMMU groups, logs and pciconf. */
const LONG_LINE = [
  String.raw`\s\s`,
  String.raw`${ADDRESS} [A-Z"\d]`,
  String.raw`[ |]*[+\\]-[[\d]`,
  String.raw`(?:IOMMU )?[Gg]roup:?\s+\d+[:\s]`,
  String.raw`\[ *\d+\.\d+\] `,
  String.raw`\w{3} [ \d]\d \d\d:\d\d`,
  String.raw`pci(?:_bus|eport)? [0-9a-f]{4}`,
  String.raw`[\w-]+ ${ADDRESS}: `,
  String.raw`\w+@pci\d`,
].join('|');
const OTHER_LINE = String.raw`$|\t|>|[0-9a-f]{2,3}: [0-9a-f]{2} |[0-9a-f]+-[0-9a-f]+ : |[A-Z][\w ]{2,24}:(?:\s|$)|[a-z]+ +=\s`;
const STARTS_LONG_LINE = new RegExp(`^(?:${LONG_LINE})`);
const STARTS_LINE = new RegExp(`^(?:${LONG_LINE}|${OTHER_LINE})`);

/** Whether the line starts as lines of the formats do, and so is not the rest of the one before. */
export const isFreshLine = (text: string): boolean => STARTS_LINE.test(text);

/** The column at which the text's lines are broken, if they are. */
export function hardWrapWidthOf(sample: string): number | undefined {
  // A terminal turns tabs into spaces.
  if (sample.includes('\t') || sample.length < MIN_BREAKS * MIN_WIDTH) return undefined;
  const lines = sample.split(/\r?\n/);
  const width = lines.reduce((widest, line) => Math.max(widest, line.length), 0);
  if (width < MIN_WIDTH || width > MAX_WIDTH) return undefined;
  let [breaks, atWidth] = [0, 0];
  const rests = new Set<number>();
  lines.forEach((line, at) => {
    const next = lines[at + 1] ?? '';
    if (line.length < width - LONGEST_WORD || isFreshLine(next) || !STARTS_LONG_LINE.test(line)) return;
    // Either may have left this line, since a space at its end gets lost.
    if (line.length === width - 1) return;
    breaks++;
    // A line that ends in a mark of continuation was broken by a mailer or an author.
    if (line.length < width || /[=\\]$/.test(line)) return;
    atWidth++;
    rests.add(next.length);
  });
  // Lines that are alike have one width by themselves, so they count once.
  return rests.size >= MIN_BREAKS && atWidth >= MIN_SHARE_AT_WIDTH * breaks ? width : undefined;
}
