/** Finds QEMU's command lines in a script, a log, a mail or a page, and splits them into words. */
import { split } from 'shlex';
import { MAX_LINE_LENGTH } from '../../pci/limits';
import { InputError } from '../../pci/problems';
import { decodeQuotedPrintable, seemsQuotedPrintable } from '../text/clean-up';

/** The program, and then an option, a variable, a continuation or the line's end. */
const START =
  /(?<=^|[\s/\\"'`=])(qemu-system-\w+(?:\.exe)?|qemu-kvm|kvm|qemu|\$\{?(?:QEMU|qemu|KVM)\w{0,30}\}?)["']?(?=[ \t]+(?:--?[a-zA-Z]|"?\$)|[ \t]*[\\^`]?$)/;
const OPTIONS_ALONE = /^(?:args: *)?(?=--?(?:device|machine|M) \S)/;
/** Without one of these it is some other program's line, or prose. */
const MACHINE_OPTION =
  /\s--?(?:device|machine|M|m|drive|hda|cdrom|kernel|readconfig|enable-kvm|nodefaults|cpu|smp|bios|net|nic|vga)(?=\s|$)/;
const CONTINUATION = /(?:\\|\s[\^`])$/;
const ASSIGNMENT = /^(?:(?:export|local|readonly|declare(?: -\w+)?) )?([A-Za-z_]\w*)(\+?)=(.*)$/s;

/** The lines without mail quotes, indentation and the typography that editors put in. */
export function plainLines(text: string): string[] {
  const decoded = seemsQuotedPrintable(text) ? decodeQuotedPrintable(text.replace(/=\r?\n/g, '')) : text;
  return decoded.split(/\r\n?|\n/).map((line) =>
    line
      .replace(/^[>\s]+/, '')
      .replace(/\u00a0/g, ' ')
      .replace(/[‘’]/g, "'")
      .replace(/[“”]/g, '"')
      .replace(/(?<=^| )[–—](?=[a-zA-Z])/g, '-')
      .trimEnd(),
  );
}

/** Quoted text, an escape and `$(…)` are passed over; the group is what ends a command. */
const COMMAND_END = /'[^']*'|"(?:[^"\\]|\\.)*"|\\.|\$\([^()]*\)|((?<=^|\s)(?:#|\d?[<>])|[;|&`])/g;

function beforeEnd(line: string): { text: string; isCut: boolean } {
  const end = [...line.replace(/`\s*#[^`]*`/g, (comment) => ' '.repeat(comment.length)).matchAll(COMMAND_END)].find(
    (match) => match[1],
  );
  const text = line.slice(0, end?.index).replace(/`\s*#[^`]*`/g, '');
  return { text: text.trimEnd(), isCut: !!end && end[1] !== '#' };
}

/** Joins continued lines. A paste often loses the backslashes, so a line that starts with an option continues too. */
function joinFrom(lines: readonly string[], first: number, start: string): { text: string; last: number } {
  let [text, last] = ['', first];
  for (let line = start; ; line = lines[last]!) {
    const part = beforeEnd(line.replace(CONTINUATION, ''));
    const isContinued = CONTINUATION.test(line) || CONTINUATION.test(part.text);
    const piece = part.text.replace(CONTINUATION, '');
    text += line.endsWith(',\\') ? piece : `${piece} `;
    let next = last + 1;
    while (lines[next]?.startsWith('#') || (isContinued && lines[next] === '')) next++;
    const following = lines[next];
    if (part.isCut || !following || following.startsWith('```')) return { text, last };
    const isWrapped = /(?:^|\s)--?(?:device|machine|M|m|global|drive|cpu|object|netdev|blockdev|chardev)$/.test(piece);
    if (!isContinued && !isWrapped && !/^--?[a-zA-Z]/.test(following)) return { text, last };
    last = next;
  }
}

function expand(text: string, variables: ReadonlyMap<string, string>): string {
  let growth = 0;
  return text.replace(
    /"\$\{(\w+)\[@\]\}"|\$\{(\w+)(?:\[[@*]\]|:?[-=]([^{}]*))?\}|\$(\w+)/g,
    (whole, list?: string, braced?: string, usual?: string, bare?: string) => {
      const value = variables.get((list ?? braced ?? bare)!) ?? usual ?? whole;
      if ((growth += value.length) > MAX_LINE_LENGTH)
        throw new InputError(
          'This script’s variables expand to over 1 MiB, which is the limit. Open the command line that it runs.',
        );
      return value;
    },
  );
}

/** The value of `NAME=word`, `NAME="several lines"` or `NAME=( words )`. */
function assignedValue(lines: readonly string[], first: number, start: string): { value: string; last: number } {
  const closer = { '(': ')', '"': '"', "'": "'" }[start.charAt(0)];
  if (!closer) return { value: /^\S*/.exec(start)![0], last: first };
  const parts: string[] = [];
  for (let last = first; last < Math.min(lines.length, first + 500); last++) {
    const whole = (last === first ? start.slice(1) : lines[last]!).replace(/\\$/, '');
    const line = closer === ')' ? beforeEnd(whole).text : whole;
    const end =
      closer === ')' ? (line.endsWith(')') ? line.length - 1 : -1) : line.search(new RegExp(`(?<!\\\\)${closer}`));
    parts.push(end < 0 ? line : line.slice(0, end));
    if (end >= 0) return { value: parts.join(' '), last };
  }
  return { value: '', last: first };
}

export interface Command {
  text: string;
  line: number;
}

export function commandsIn(lines: readonly string[]): Command[] {
  const commands: Command[] = [];
  const variables = new Map<string, string>();
  const firstWords = lines.findIndex((line) => line !== '' && !/^(?:#|```)/.test(line));
  for (let at = 0; at < lines.length; at++) {
    // A root prompt looks like a comment, so a line after one counts if nothing else does.
    const isComment = lines[at]!.startsWith('#');
    const line = lines[at]!;
    const start = START.exec(line) ?? (at === firstWords ? OPTIONS_ALONE.exec(line) : null);
    const [, name, adds, assigned] = ASSIGNMENT.exec(line) ?? [];
    if (name && (!start || /^["'(]/.test(assigned!))) {
      const { value, last } = assignedValue(lines, at, assigned!);
      variables.set(name, (adds ? `${variables.get(name) ?? ''} ` : '') + expand(value, variables));
      if (!start) at = last;
    }
    if (!start || (isComment && (commands.length > 0 || !/^# ?\S*$/.test(line.slice(0, start.index))))) continue;
    const rest = line.slice(start.index + start[0].length);
    // The program alone on its line may as well be the last word of a sentence.
    if (rest === '' && !/^--?[a-zA-Z]/.test(lines[at + 1] ?? '')) continue;
    const { text, last } = joinFrom(lines, at, rest);
    const command = expand(`${start[1] ?? ''} ${text}`, variables);
    if (MACHINE_OPTION.test(command)) commands.push({ text: command, line: at + 1 });
    at = last;
  }
  const real = commands.filter(({ line }) => !lines[line - 1]!.startsWith('#'));
  return real.length > 0 ? real : commands;
}

export function wordsOf({ text, line }: Command): string[] {
  // `ps` prints JSON without the quotes that it was given in.
  const quoted = text.replace(/(?<=\s-[a-z]+ )\{"\S*\}(?=\s|$)/g, (json) => `'${json}'`);
  try {
    return split(quoted);
  } catch {
    throw new InputError(`The QEMU command at line ${line} has a quote that is never closed. Copy the whole command.`);
  }
}
