/** The little of a shell's syntax that lines pasted from a terminal or a forum need. */
import { split } from 'shlex';
import { InputError } from '../../pci/problems';
import { quoted } from './arguments';

export interface SimpleCommand {
  words: string[];
  /** It follows `&&`, so it runs only if the one before did not answer "no". */
  needsSuccess: boolean;
}

const LONGEST_LINE = 20_000;
const PROMPT = /^(?:\$|(?:\[[\w.-]+@[^\]]*\]|[\w.-]+@[\w.-]+(?:[: ] ?[^\s$#]*)?) ?[$#])(?:\s+|$)/;
/** A bare # starts a comment too, so it is a prompt only before what can only be a command. */
const ROOT_PROMPT = /^#\s*(?=(?:sudo\s+)?(?:\/[\w/]*\/)?(?:setpci\s+-|lspci(?:\s+-|$)))/;
const PIECES = /'[^']*'|"(?:\\.|[^"\\])*"|\\.|(?<=^|[\s;])#.*|&&|\|\||\$[({\w]\w*|[^]/gs;

export const hasRootPrompt = (line: string): boolean => ROOT_PROMPT.test(line.trim());

/** Blogs turn quotes and hyphens into their typographic kin. */
const plain = (line: string) =>
  line
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replace(/(?<=\s)[–−]/g, '-')
    .replaceAll('\u00a0', ' ');

export function commandsIn(line: string): SimpleCommand[] {
  if (line.length > LONGEST_LINE)
    throw new InputError('This line is too long to be a command. Type help for the list.');
  const parts = [{ text: '', needsSuccess: false }];
  for (const [piece] of plain(line).trim().replace(PROMPT, '').replace(ROOT_PROMPT, '').matchAll(PIECES)) {
    if (piece === ';' || piece === '&&') parts.push({ text: '', needsSuccess: piece === '&&' });
    else if (/^(?:[|&<>`]|\$.)/.test(piece))
      throw new InputError(
        `${quoted(piece)} needs a shell, and this console has no pipes, files or variables. Write the line without it.`,
      );
    else if (piece === '#' || !piece.startsWith('#')) parts.at(-1)!.text += piece;
  }
  return parts
    .map(({ text, needsSuccess }) => ({ words: wordsOf(text.replace(/(?:^|\s)#$/, '')), needsSuccess }))
    .filter(({ words }) => words.length > 0);
}

function wordsOf(text: string): string[] {
  let words: string[];
  try {
    words = split(text);
  } catch {
    throw new InputError('The line ends inside a quotation or after a backslash. Close it.');
  }
  const [name, ...rest] = words[0] === 'sudo' || words[0] === 'doas' ? words.slice(1) : words;
  return name === undefined ? [] : [name.replace(/^[\w./]*\//, ''), ...rest];
}
