/** Takes off what lists, comments, tables, quotes and labels put around each line of a listing. */

const ADDRESS = String.raw`(?:[0-9a-f]{4,8}:)?[0-9a-f]{2}:[01][0-9a-f]\.[0-7]`;
const HEADING = String.raw`(?:IOMMU [Gg]roup +\d+:?\s+)?${ADDRESS} (?:[A-Z][\w /()[\]-]{1,69}|[0-9a-f]{4}): \S`;
/** A diff's bare "+", "-" and "<" are missing on purpose: its two sides are not one listing. */
const MARK = String.raw`[*\u2022#;|-] |// |[\u2502 ]{0,12}[\u251c\u2514]\u2500+ |\*\*|["'\`]|\d{1,5}(?:[.)]? {1,2}|\t)`;
/** Debian's installer names the command, pdsh the host, grep the file, and Compose the container. */
const LABEL = String.raw`lspci(?: -\w+){0,4}: |[A-Za-z./][\w./-]{2,99}(?:: ?| +\| )`;
const MARGIN = new RegExp(String.raw`^(?!\s*${ADDRESS}|iommu_group)\s{0,16}(?:${MARK}|(${LABEL}))(?=${HEADING})`);
/** What follows the time in a system log. Without the time, two words and a colon may be prose. */
const HOST_AND_TAG = new RegExp(String.raw`^([A-Za-z][\w.-]{0,63} [A-Za-z][\w./-]{0,63}: )(?=${HEADING})`);
const CLOSER = /(?:["'`],?| +\||\*\*)$/;
/** A mailer's wrapping leaves a few lines without the margin. */
const MAX_GAP = 4;

export class Margin {
  private pattern: RegExp | undefined;
  private label: string | undefined;
  private isEnclosing = false;
  private lastLine = 0;

  /** `onOtherLabel` is told when the lines start to come from another host, file or command. */
  constructor(private readonly onOtherLabel: () => void) {}

  /** A function's first line shows what the margin is, and the lines after it lose the same. */
  removeFrom(text: string, number: number, isStamped: boolean): string {
    const found = MARGIN.exec(text) ?? (isStamped ? HOST_AND_TAG.exec(text) : null);
    if (found) this.adopt(found[0], found[1]);
    else if (number > this.lastLine + MAX_GAP) this.pattern = undefined;
    const length = (found ?? this.pattern?.exec(text))?.[0].length;
    if (length === undefined) return text;
    this.lastLine = number;
    return this.isEnclosing ? text.slice(length).replace(CLOSER, '').replaceAll('\\t', '\t') : text.slice(length);
  }

  private adopt(margin: string, label: string | undefined): void {
    if (label !== this.label && this.label !== undefined) this.onOtherLabel();
    this.label = label;
    this.isEnclosing = !label && /["'`|]|\*\*/.test(margin);
    const literal = margin.trim().replace(/[.*|)]/g, '\\$&');
    const mark = label ? literal : literal.replace(/^\d+/, '\\d+');
    // After a mark only indented lines and blank ones belong: the rest may be a prompt, a tree or prose.
    const rest = label || this.isEnclosing ? '' : String.raw`(?=\s|$|[0-9a-f]{2,3}: )`;
    const gap = /\s$/.test(margin) ? String.raw`(?:[ \t]|$)` : '';
    this.pattern = new RegExp(String.raw`^\s{0,16}${mark}${gap}${rest}`);
  }
}
