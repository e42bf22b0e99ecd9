/** What has been typed at the prompt, which outlives the drawer. */
import { scriptLines } from '../../engine/console/script';
import { runCommand, useTranscript } from '../run-command';

const MOST_REMEMBERED = 200;
const remembered: string[] = [];

/** The line that was typed so many lines ago, from 1. */
export const typedBefore = (steps: number): string | undefined => remembered.at(-steps);

export const promptFor = (processor: string | undefined) => `${processor ?? 'host'} $`;

export const clearTranscript = () => useTranscript.setState({ entries: [] });

/** Runs a script up to the first line that is refused, and returns the lines after that one. */
export async function runTyped(script: string): Promise<string> {
  const lines = scriptLines(script).map(({ text }) => text);
  for (const [index, line] of lines.entries()) {
    if (line !== remembered.at(-1)) remembered.push(line);
    if (remembered.length > MOST_REMEMBERED) remembered.shift();
    if (line === 'clear') clearTranscript();
    else if (((await runCommand(line))?.status ?? 'refused') === 'refused') return lines.slice(index + 1).join('\n');
  }
  return '';
}

/** Takes the last word as far as its completions agree. */
export function completed(line: string, words: readonly string[]): string {
  const [first] = words;
  if (first === undefined) return line;
  const stem = line.slice(0, line.search(/[^\s;&]*$/));
  // A capability's name goes on with +OFFSET, and a register's may with =VALUE.
  if (words.length === 1) return stem + first + (/^[A-Z]|[=:]$/.test(first) ? '' : ' ');
  let shared = first;
  while (!words.every((word) => word.startsWith(shared))) shared = shared.slice(0, -1);
  return stem.length + shared.length >= line.length ? stem + shared : line;
}
