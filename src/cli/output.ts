import { once } from 'node:events';
import type { Warning } from '../pci/problems';

/** Text from an input must not reach a terminal as escape sequences, or reorder what is shown. */
export function printable(text: string): string {
  return text.replace(
    /[^\n -~\u00a0-\u2029\u202f-\u2065\u206a-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** For text that must stay on its line, so that an input cannot forge the next one. */
export function printableLine(text: string): string {
  return printable(text).replaceAll('\n', '\\u000a');
}

/** Writes to standard output in large pieces, and waits while a pipe is full. */
export async function print(pieces: Iterable<string>): Promise<void> {
  let buffer = '';
  const flush = async () => {
    if (!process.stdout.write(printable(buffer))) await once(process.stdout, 'drain');
    buffer = '';
  };
  for (const piece of pieces) if ((buffer += piece).length > 64 * 1024) await flush();
  await flush();
}

export function tell(message: string): void {
  process.stderr.write(`pcilens: ${printableLine(message)}\n`);
}

const MAX_WARNINGS_TOLD = 20;

export function tellWarnings(warnings: readonly Warning[]): void {
  for (const { message, line } of warnings.slice(0, MAX_WARNINGS_TOLD))
    tell(`warning: ${line === undefined ? '' : `line ${line}: `}${message}`);
  if (warnings.length > MAX_WARNINGS_TOLD)
    tell(`${warnings.length - MAX_WARNINGS_TOLD} more warnings; \`pcilens show --json\` lists them all.`);
}
