/** The one stage between lines as people save them and every text format. docs/inputs.md lists what it removes. */
import { decodeHTMLStrict } from 'entities/decode';
import stripAnsi from 'strip-ansi';
import { hardWrapWidthOf, isFreshLine } from './hard-wrap';
import { Margin } from './margin';

export interface LineSink {
  /** `stamp` is the timestamp or journal prefix that the line had, or ''. */
  line(text: string, number: number, stamp: string): void;
  /** A prompt or a code fence: what follows is not part of what came before. */
  boundary(): void;
}

const HTML_BREAK = /<br\s*\/?>|<\/(?:p|div|tr|li)>(?=.*\S)/gi;
const HTML_TAG =
  /<\/?(?:pre|code|tt|span|font|div|p|b|i|em|strong|a|blockquote|details|summary|html|body|table|tbody|tr|td|li|ul)(?:\s[^<>]{0,400})?>/gi;
// A wrapped line can start with one of lspci's own ">" words.
const QUOTE_MARKS = /^(?:\s{0,8}>(?!TAbort|SERR|Reset|600W))+ ?/;
const CLOCK = String.raw`\d\d:\d\d:\d\d(?:[.,:]\d+)?`;
/** Names of days and months are in the user's language. */
const DAY = String.raw`(?:\p{L}{2,5}\.? )?(?:\d{4}[-/]\d\d[-/]\d\d[T _]|(?:\p{L}{3,5}\.?| ?\d\d?\u6708) [ \d]?\d )`;
const DATE_TIME = String.raw`(?:${DAY})?${CLOCK}(?:Z| ?[+-]\d\d:?\d\d| \d{4}| [A-Z]{3,5}(?= \S+ kernel:))?`;
const SYSLOG_TAG = String.raw`(?:(?: [\w.-]+){0,2} kernel:|(?: [\w.-]+)? [\w./-]+\[\d+\]:)`;
/** `dmesg -r` and `dmesg -x`. */
const LEVEL = String.raw`(?:<\d{1,3}>|(?:kern|user|daemon) *: ?[a-z]{3,6} *: )`;
/** Seconds since the boot or since the line before, or the minute that `dmesg -H` prints; then the caller. */
const BRACKETED = String.raw`\[(?: *\+?\d+\.\d+(?: < *\d+\.\d+>)?|< *\d+\.\d+>|\p{L}{3,5} ?\d\d? \d\d:\d\d|${DATE_TIME}(?: < *\d+\.\d+>)?)\](?: ?\[ *[TC]\d+\])?`;
const STAMP = String.raw`(?:${LEVEL}?(?:${BRACKETED}|${DATE_TIME})${SYSLOG_TAG}?|\d{9,10}\.\d{6}${SYSLOG_TAG}|(?:[\w.-]{1,64} )?kernel:)(?: |$|(?=\t))`;
const KMSG = String.raw`\d{1,3},\d+,\d+,[-c+](?:,[\w=]+)*;`;
/** What grep puts before a line is only told from a PCI address or a hex row by the log line after it. */
const GREP = String.raw`(?:[A-Za-z./~][\w./~-]{0,200}[:-])?(?:\d{1,9}[:-])?(?=\[ *\d+\.\d+\] |\[?${DAY}${CLOCK}|${LEVEL}|${KMSG}|pci(?:_bus|eport)? [0-9a-f]{4})`;
const TIMESTAMP = new RegExp(
  // GitHub's downloaded logs put the job and the step before the time.
  String.raw`^(?:[^\t]{1,80}\t[^\t]{1,80}\t(?=\d{4}-)|\s{1,16}(?=\[ *\d+\.\d{6}\] ))?(?:(?:${STAMP}){1,3}|${KMSG}|${LEVEL})`,
  'u',
);
const GREP_PREFIX = new RegExp(`^${GREP}`, 'u');
/** A console prints into the middle of any line, other programs put their own name first, and line ends get lost. */
const INNER_STAMP = /(?:<\d>)?\[ {0,4}\d{1,9}\.\d{6}\](?:\[ *[TC]\d+\])? /g;
/** A whole output in one string, as Ansible, JSON and Python print it. */
const ESCAPED_LINES =
  /\\n(?:\\t[A-Z]|\[ *\d+\.\d{6}\]|(?:[0-9a-f]{4,8}:)?[0-9a-f]{2}:[01][0-9a-f]\.[0-7] |[ |]{1,200}[+\\]-[[\d]|IOMMU [Gg]roup \d)/;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '' };
const FENCE =
  /^\s*(?:`{3,}|~{3,}|\{(?:code|noformat)[^}]*\}|\[\/?code\])|(?:`{3,}|\{(?:code|noformat)\}|\[\/code\])$/gi;
const PROMPT =
  /^\s*(?:(?:\([\w.-]+\) )?(?:\[?[\w.-]+@[\w.()-]+(?:[: ][^$#%]{0,200})?\]?|[\w.:/~-]{0,80} ?)[$#%❯](?: |$)|PS [A-Z]:\\[^>]*>|\[sudo\] |(?:sudo )?lspci(?: -|$))/;
const TOOL_ERROR = /(?:pcilib|lspci|libkmod): .*$/;
/** Most of lspci's own lines skip the rest of this stage: rows, and headings and tabbed text with no mark of any of the above. */
const CLEAN_LINE =
  /^(?:[0-9a-f]{2,3}:(?: [0-9a-f]{2}){16}|(?:\t+[A-Z](?:\w+:\t)?|(?:[0-9a-f]{4,8}:)?[0-9a-f]{2}:[01][0-9a-f]\.[0-7] \w)[\w ()+,./:;=[\]-]*(?<![ \t]|code\]))?$/;

const MAX_JOINED_LENGTH = 10_000;

export class CleanUp {
  private isQuotedPrintable: boolean;
  /** The start of a line that a soft line break or an error message cut in two. */
  private held: { text: string; number: number; isDecoded: boolean } | undefined;
  private readonly wrapWidth: number | undefined;
  /** A line that reached the terminal's edge, and may go on. */
  private full: { text: string; number: number } | undefined;
  private readonly margin = new Margin(() => this.sink.boundary());

  constructor(
    private readonly sink: LineSink,
    sample: string,
  ) {
    this.isQuotedPrintable = seemsQuotedPrintable(sample);
    this.wrapWidth = this.isQuotedPrintable ? undefined : hardWrapWidthOf(sample);
  }

  get isMidLine(): boolean {
    return this.held !== undefined || this.full !== undefined;
  }

  push(raw: string, number: number): void {
    if (this.wrapWidth === undefined) return this.clean(raw, number);
    if (isFreshLine(raw)) this.flush();
    const { text = '', number: first = number } = this.full ?? {};
    this.full = { text: text + raw, number: first };
    if (raw.length !== this.wrapWidth || this.isQuotedPrintable || text.length > MAX_JOINED_LENGTH) this.flush();
  }

  end(): void {
    this.flush();
    if (this.held) this.sink.line(this.held.text, this.held.number, '');
  }

  private flush(): void {
    const { full } = this;
    this.full = undefined;
    if (full) this.clean(full.text, full.number);
  }

  private clean(raw: string, number: number): void {
    const isClean = CLEAN_LINE.test(raw) && !(this.isQuotedPrintable && raw.includes('=')) && !TOOL_ERROR.test(raw);
    if (isClean && !this.held) return this.sink.line(raw, number, '');
    const { held } = this;
    this.held = undefined;
    if (/^Content-Transfer-Encoding:/i.test(raw)) {
      this.isQuotedPrintable = /quoted-printable/i.test(raw);
      return;
    }
    const first = held?.number ?? number;
    let text = held && !held.isDecoded ? held.text + raw : raw;
    if (this.isQuotedPrintable) {
      // Some mailers encode each line end, and break softly after it.
      if (text.endsWith('=0A=')) text = text.slice(0, -4);
      else if (text.endsWith('=') && text.length < MAX_JOINED_LENGTH) {
        this.held = { text: text.slice(0, -1), number: first, isDecoded: false };
        return;
      }
      text = decodeQuotedPrintable(text);
    }
    if (text.includes('\\n') && ESCAPED_LINES.test(text)) text = unescaped(text);
    if (text.includes('<'))
      text = text
        .replace(/<br\s*\/?>\s*$/i, '')
        .replace(HTML_BREAK, '\n')
        .replace(HTML_TAG, '');
    text.split('\n').forEach((part, index) => {
      const { body, stamp } = undecorated(part);
      const whole =
        (index === 0 && held?.isDecoded ? held.text : '') + this.margin.removeFrom(body, first, stamp !== '');
      this.emitMessages(whole, first, stamp);
    });
  }

  private emitMessages(text: string, number: number, firstStamp: string): void {
    let [start, stamp] = [0, firstStamp];
    if (text.includes('] '))
      for (const { 0: inner, index } of text.matchAll(INNER_STAMP)) {
        if (/\w/.test(text.slice(start, index))) this.emit(text.slice(start, index), number, stamp);
        [start, stamp] = [index + inner.length, inner];
      }
    this.emit(text.slice(start), number, stamp);
  }

  private emit(text: string, number: number, stamp: string): void {
    const error = TOOL_ERROR.exec(text);
    if (error && !PROMPT.test(text)) {
      // Standard error is not buffered, so it can land in the middle of a line.
      if (error.index > 0) this.held = { text: text.slice(0, error.index), number, isDecoded: true };
      return;
    }
    const unfenced = text.replace(FENCE, '');
    const isBareFence = unfenced !== text && /^\s*[\w+-]*$/.test(unfenced);
    if (isBareFence || PROMPT.test(unfenced)) return this.sink.boundary();
    this.sink.line(unfenced.trimEnd(), number, stamp);
  }
}

export const seemsQuotedPrintable = (sample: string): boolean =>
  /^[> ]*=09[A-Z=]|(?:primary|size|severity|root|DEVSEL|\bid|bus)=3D|=C2=A0/m.test(sample);

export function decodeQuotedPrintable(text: string): string {
  return text.replace(/(?:=[0-9A-F]{2})+/g, (run) => {
    const bytes = Uint8Array.from(run.slice(1).split('='), (pair) => parseInt(pair, 16));
    const decoded = new TextDecoder().decode(bytes);
    return decoded.includes('\ufffd') ? String.fromCharCode(...bytes) : decoded;
  });
}

function unescaped(text: string): string {
  // The quotes that open and close strings become line ends too.
  return text.replace(/\\([ntr"'\\/])|"|(?<=^b?|[:=] ?[bu]?)'/g, (_, escaped?: string) =>
    escaped ? (ESCAPES[escaped] ?? escaped) : '\n',
  );
}

/** The line without what terminals, mailers, loggers and web pages put around and into it. */
function undecorated(line: string): { body: string; stamp: string } {
  let text = line.includes('&') ? decodeHTMLStrict(line) : line;
  if (/[^\t -~]/.test(text)) {
    text = stripAnsi(text)
      .replace(/[\u00a0\u2000-\u200a\u202f\u3000]/g, ' ')
      .replace(/[\u2010-\u2013\u2212]/g, '-')
      .replace(/(?!\t)[\p{Cc}\p{Cf}]/gu, '');
  }
  text = text.replace(QUOTE_MARKS, '');
  let stamp = TIMESTAMP.exec(text)?.[0] ?? '';
  const found = stamp ? undefined : GREP_PREFIX.exec(text)?.[0];
  if (found) {
    text = text.slice(found.length);
    stamp = TIMESTAMP.exec(text)?.[0] ?? '';
  }
  // rsyslog writes a tab in octal.
  if (stamp) text = text.replaceAll('#011', '\t');
  return { body: withoutMarkdown(text.slice(stamp.length)), stamp };
}

function withoutMarkdown(text: string): string {
  if (!/[*`\\]/.test(text)) return text;
  return text
    .replace(/\*\*(\S(?:[^*]*\S)?)\*\*/g, '$1')
    .replace(/^(\s*)`([^`]+)`\s*$/, '$1$2')
    .replace(/\\([[\]<>_#*])/g, '$1');
}
