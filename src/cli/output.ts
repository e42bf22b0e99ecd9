import { once } from 'node:events';

/** Text from an input must not reach a terminal as escape sequences, or reorder what is shown. */
export function printable(text: string): string {
  return text.replace(
    /(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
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
